"""From a case and settings to a result: hedging, bounds, exact search, and the processes that run the solvers."""
