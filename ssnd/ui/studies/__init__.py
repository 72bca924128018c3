"""Studies on a page: their form, and what they found."""
