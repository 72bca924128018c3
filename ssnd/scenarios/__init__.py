"""The scenario set, and one file for each way to draw it."""
