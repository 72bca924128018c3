"""What runs mean: comparisons, studies and their statistics, and the plan, risk and value of a design."""
