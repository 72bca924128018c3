"""Designs from small MIPs over arc flows: dives for a start, and large neighbourhood search."""
