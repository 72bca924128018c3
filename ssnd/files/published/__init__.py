"""Public benchmarks, read as their authors published them."""
