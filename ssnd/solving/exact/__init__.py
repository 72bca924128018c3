"""MIPs over the whole network that end in a proof."""
