"""``coordination = "genie"``: the paper's scheduler, which sees every device's state at once and for free.

This is the only part in which a node acts on what it did not receive. Payloads still cross the radios.
"""
