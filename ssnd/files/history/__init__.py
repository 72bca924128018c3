"""Tables of demand: their headings, and shipments summed into scenarios."""
