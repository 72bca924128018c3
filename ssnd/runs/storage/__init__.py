"""The store: one SQLite file, and what keeps it whole when processes share it or die."""
