"""Stages that solve MIPs over arc flows, for cases small enough to hold them."""
