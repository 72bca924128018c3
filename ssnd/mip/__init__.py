"""The MIPs: their cvxpy formulations, the cuts that tighten them, and one MIP as a task for a worker."""
