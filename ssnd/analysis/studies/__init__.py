"""Grids of runs with paired replicates, their statistics, and the paper's own tables."""
