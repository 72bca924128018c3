"""Ruin and recreate, for a network without time and with one demand: the classic design problem."""
