"""What runs mean: comparisons, studies with their statistics, and how far a design can be trusted."""
