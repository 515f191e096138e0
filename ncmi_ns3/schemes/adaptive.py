"""``adaptive``: linear coding for links of unequal rate and quality."""

import heapq

from ncmi_ns3.coding.masks import members
from ncmi_ns3.schemes.batch import base_station_mix
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.scheme import Mix, Move, Scheme, Xor

# Weighing every sender against every device would be quadratic, and the best is among the richest.
_CANDIDATES, _CANDIDATES_OVER_POOR_LINKS = 4, 16
# A sender whose links bring this share of the best one's gain is as good.
_AS_GOOD = 0.8


class Adaptive(Scheme):
    """Keeps the bearer for new content and for what a connected part lacks as a whole.

    Other repairs go on the bearer only when it would otherwise idle, because the content has ended or
    WiFi's backlog has closed the window, and only if WiFi is not expected to finish before they arrive.
    It then also sends ahead what the group will probably turn out to lack.
    """

    name = "adaptive"
    mixes_locally = True
    tolerated_shortfall = 0.1

    def cellular(self, group: Group) -> Move | None:
        outlook = group.outlook
        if outlook.spare and outlook.wifi_drain_s > outlook.cellular_delay_s:
            return base_station_mix(group)
        # One lacking packet of each part. That is innovative for each, and unlike a mix it lets the reports
        # show who got it.
        packets = 0
        for lacking in group.lacking_by_part():
            if not packets & lacking:
                packets |= lacking & -lacking
        return Xor(members(packets)) if packets else None

    def local(self, group: Group) -> Move | None:
        needs = {device: unseen.bit_count() for device, unseen in group.unseen.items() if unseen}
        candidates = heapq.nlargest(_CANDIDATES, _well_linked(group, needs), key=group.rank)
        if not candidates:
            return None
        # Rank first: the sender gains nothing from its own packet, so it should be one that can afford that.
        worth = {
            sender: (group.rank(sender), _gain(group, sender, _helped(group, sender, needs)))
            for sender in candidates
        }
        best = max(worth.values())
        return Mix(group.choose(sender for sender in candidates if worth[sender] == best))


def _helped(group: Group, sender: int, needs: dict[int, int]) -> dict[int, int]:
    """Those of the needs that a mix from this sender would help to meet: all, if it holds everything."""
    if not group.unseen[sender]:
        return needs
    return {device: need for device, need in needs.items() if group.helps(sender, device)}


def _gain(group: Group, sender: int, helped: dict[int, int]) -> float:
    """The need that one mix from this sender is expected to meet."""
    delivery = group.links.delivery
    return sum([need * delivery(sender, device) for device, need in helped.items()])


def _well_linked(group: Group, needs: dict[int, int]) -> list[int]:
    if group.has_flawless_links():
        return group.helpers()
    quality = {}
    for sender in heapq.nlargest(_CANDIDATES_OVER_POOR_LINKS, group.helpers(), key=group.rank):
        helped = _helped(group, sender, needs)
        quality[sender] = _gain(group, sender, helped) / sum(helped.values())
    least = _AS_GOOD * max(quality.values(), default=0)
    return [sender for sender in quality if quality[sender] >= least]
