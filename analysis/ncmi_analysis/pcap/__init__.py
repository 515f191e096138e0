"""Captures as tables.

Only the walk from record to record is a Python loop. Each header field is then read for a whole batch of
frames at once with numpy, which is what a frame-by-frame library such as dpkt cannot do.
"""

from ncmi_analysis.pcap.table import read_pcap

__all__ = ["read_pcap"]
