"""``adaptive``: linear coding for links of unequal rate."""

import heapq

from ncmi_ns3.coding.masks import lowest
from ncmi_ns3.schemes.batch import base_station_mix
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.scheme import Mix, Move, Scheme, Xor

# Weighing every sender against every device would be quadratic, and the best is among the richest.
_CANDIDATES = 4


class Adaptive(Scheme):
    """Keeps the bearer for new content and for what the group lacks as a whole.

    Other repairs go on the bearer only when it would otherwise idle, because the content has ended or
    WiFi's backlog has closed the window, and only if WiFi is not expected to finish before they arrive.
    """

    name = "adaptive"

    def cellular(self, group: Group) -> Move | None:
        outlook = group.outlook
        if outlook.spare and outlook.wifi_drain_s > outlook.cellular_delay_s:
            return base_station_mix(group)
        # Uncoded, such a packet is innovative for everyone, and the reports then show exactly who got it.
        lacking = group.lacking_mask()
        return Xor([lowest(lacking)]) if lacking else None

    def local(self, group: Group) -> Move | None:
        candidates = heapq.nlargest(_CANDIDATES, group.helpers(), key=group.rank)
        if not candidates:
            return None
        needs = {device: unseen.bit_count() for device, unseen in group.unseen.items() if unseen}
        # Rank first: the sender gains nothing from its own packet, so it should be one that can afford that.
        worth = {
            sender: (group.rank(sender), sum(n for device, n in needs.items() if group.helps(sender, device)))
            for sender in candidates
        }
        best = max(worth.values())
        return Mix(group.choose(sender for sender in candidates if worth[sender] == best))
