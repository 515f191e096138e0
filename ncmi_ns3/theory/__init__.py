"""The paper's model: its bounds, the exact optimum, and schemes played slot by slot."""

from ncmi_ns3.theory.limits import Bounds, PacketGroups, bounds, packet_groups
from ncmi_ns3.theory.slots import Slot, SlotRun, Transmission, run_slots

__all__ = [
    "Bounds",
    "PacketGroups",
    "Slot",
    "SlotRun",
    "Transmission",
    "bounds",
    "packet_groups",
    "run_slots",
]
