"""Bundles of scenarios and their probabilities; one file a family of strategies."""
