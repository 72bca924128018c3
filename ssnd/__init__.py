"""Stochastic service network design by scenario bundling and progressive hedging."""

__version__ = "1.0.0"
