"""Runs side by side: their figures, and what they show."""
