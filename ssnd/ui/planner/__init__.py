"""The parts of the Plan page. They speak of trucks, weeks and freight, and never of the method."""
