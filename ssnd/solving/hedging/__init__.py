"""Progressive hedging, and the ways to solve its subproblems."""
