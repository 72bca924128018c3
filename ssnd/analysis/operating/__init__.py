"""One design at work: where its freight and vehicles go, and what can go wrong."""
