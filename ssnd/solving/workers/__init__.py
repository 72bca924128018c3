"""Who runs the tasks of a run, and for how long."""
