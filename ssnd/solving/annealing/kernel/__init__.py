"""Simulated annealing over balanced designs, compiled by numba. Only solver processes import it.

A move changes a few vehicles and reroutes the freight that it touches. It is tried in place, and then kept or undone.
"""
