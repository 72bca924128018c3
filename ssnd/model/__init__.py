"""The problem as arrays: the network, the resources that freight uses, and the objective."""
