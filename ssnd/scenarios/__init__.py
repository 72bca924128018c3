"""The scenario set, and the ways to draw it."""
