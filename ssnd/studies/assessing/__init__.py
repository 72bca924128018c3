"""How far a design can be trusted: its cost on fresh scenarios, its true gap, and the values of information."""
