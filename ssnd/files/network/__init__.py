"""An instance as tables of terminals, lanes and commodities."""
