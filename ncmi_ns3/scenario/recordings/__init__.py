"""Readers of the traces that a scenario names."""
