"""The local search that plans cases too large for MIPs over arc flows."""
