"""Coordination by statuses, in which a node knows only what it received."""
