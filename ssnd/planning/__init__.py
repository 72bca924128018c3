"""A design as a planner sees it: its routes and rotations, its saving against today, and rules for the docks."""
