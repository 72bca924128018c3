"""A program in standard form, and one adapter for each solver that takes it."""
