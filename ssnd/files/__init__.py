"""The files of a case: instances, demand and schedules. Nothing here needs the solver."""
