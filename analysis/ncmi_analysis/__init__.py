"""Readers, audit and reports for ns-3 traces."""
