"""Lower bounds that need no MIP, and so exist at every size."""
