"""What a design truly costs: the best flows and outsourcing in every scenario, and checks of them."""
