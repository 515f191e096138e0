"""Repair schemes: policies that say who sends what next. The slot model and ns-3 drive the same ones."""

from ncmi_ns3.schemes.group import Group, Outlook
from ncmi_ns3.schemes.registry import find_scheme, register_scheme, scheme_names
from ncmi_ns3.schemes.scheme import Mix, Move, Scheme, Xor

__all__ = [
    "Group",
    "Mix",
    "Move",
    "Outlook",
    "Scheme",
    "Xor",
    "find_scheme",
    "register_scheme",
    "scheme_names",
]
