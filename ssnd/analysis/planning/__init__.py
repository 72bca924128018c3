"""A schedule as a planner sees it: against today's, under other assumptions, and as rules for the docks."""
