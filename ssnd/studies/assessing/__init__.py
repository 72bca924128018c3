"""How far a design can be trusted: its cost on fresh scenarios, and the values of information."""
