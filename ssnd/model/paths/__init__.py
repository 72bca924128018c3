"""Freight on paths rather than arcs, which is what lets a model hold thousands of commodities."""
