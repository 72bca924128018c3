"""Where runs are kept and carried out: the store, the dashboard's job queue, and a cluster's workers."""
