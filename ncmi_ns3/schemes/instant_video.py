"""``instant-video``: XORs that decode on arrival, for what is due soonest and what most frames need."""

import math

from ncmi_ns3.coding.masks import members
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.instant_plus import Neediest
from ncmi_ns3.schemes.scheme import Move

# About a round of repair. Packets that are due sooner than this are about equally pressing.
_ROUND_S = 0.03
# Coarse, so that nodes which decide microseconds apart agree.
_LEVELS = 64


class InstantVideo(Neediest):
    """The greedy rule of ``instant-plus``, with each packet's part times its weight over its time left.

    The generation with the most pressing packet goes first. What no frame needs any more goes last, and
    after new content.
    """

    name = "instant-video"

    def cellular(self, group: Group) -> Move | None:
        return super().cellular(group) if group.outlook.spare or self.precedence(group) else None

    def precedence(self, group: Group) -> float:
        return max((_pressure(group, packet) for packet in members(group.open_mask())), default=0.0)

    def _worths(self, group: Group) -> tuple[int, ...]:
        pressures = {packet: _pressure(group, packet) for packet in members(group.open_mask())}
        highest = max(pressures.values(), default=0) or 1
        return tuple(
            [1 + round(_LEVELS * pressures.get(packet, 0) / highest) for packet in range(group.size)]
        )


def _pressure(group: Group, packet: int) -> float:
    due_s = group.due_s(packet)
    return group.weight(packet) / (1 if due_s == math.inf else max(due_s, 0) + _ROUND_S)
