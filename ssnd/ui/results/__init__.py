"""Runs on a page: under way, finished, and side by side."""
