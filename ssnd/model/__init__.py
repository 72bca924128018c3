"""The space-time network, the one formulation, the pricing of a design, and one adapter a solver."""
