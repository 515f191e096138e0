"""Delivery as operators deploy it: a broadcast with mixes sent unasked, unicast, or one after the other."""
