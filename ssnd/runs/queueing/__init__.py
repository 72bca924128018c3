"""The dashboard's job queue, and the process that works through it."""
