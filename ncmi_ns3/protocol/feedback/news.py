"""Whether a device's status would change what its neighbours send.

Under a scheme of XORs, it does whenever their picture of the device is wrong. A mix helps nearly everyone,
so there it does only if the device is the neediest, or can supply what no known sender can.
"""

from collections.abc import Iterable

from ncmi_ns3.coding.masks import mask_of, members
from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.feedback.group_view import GroupView
from ncmi_ns3.protocol.feedback.ledger import Ledger

_NEARLY = 2


def is_misjudged(device: Device, view: GroupView) -> bool:
    return any(
        ledger.needs(device.index) != ledger.wanted_of(device.holding(generation)).bit_count()
        for generation, ledger in view.ledgers.items()
        if device.index in ledger.unseen
    )


def matters_to_mixes(
    device: Device, view: GroupView, unfinished: Iterable[int], now: int, rested: bool
) -> bool:
    """A device that has spoken only just now, and so has not ``rested``, does not correct an overestimate."""
    session, queued = device.session, 0
    for generation in sorted({*unfinished, *view.ledgers}):
        ledger, holding = view.ledgers.get(generation), device.holding(generation)
        unseen = ledger.wanted_of(holding) if ledger else holding.unseen
        greatest, need = ledger.greatest_need() if ledger else 0, unseen.bit_count()
        if need > greatest:
            return True
        if ledger and greatest:
            if not device.selfish and _supplies(device.index, unseen, ledger, now < ledger.ready_ns):
                return True
            # The bearer has brought it packets, which the neighbours are about to send for its sake.
            supposed = ledger.needs(device.index) if device.index in ledger.unseen else 0
            if rested and supposed > need and supposed + _NEARLY >= greatest:
                return True
            queued += greatest if not ledger.lacking_mask() else 0
            # What WiFi will not come to for a while can wait, and one status will then tell of it all.
            if queued * session.wifi_packet_ns > session.contest_ns + 2 * session.wifi_packet_ns:
                break
    return False


def _supplies(index: int, unseen: int, ledger: Ledger, gathering: bool) -> bool:
    if gathering and all(unseen.bit_count() < ledger.needs(sender) for sender in ledger.senders):
        return True  # the richest sender is the best
    senders = mask_of(ledger.senders)
    unsupplied: dict[int, int] = {}
    for other, lacked in ledger.unseen.items():
        if other != index and lacked & ~unseen and ledger.links.audible(other) >> index & 1:
            rivals = senders & (ledger.links.strong(other) | 1 << index)
            if rivals not in unsupplied:
                unsupplied[rivals] = ~unseen
                for rival in members(rivals):
                    unsupplied[rivals] &= ledger.unseen[rival]
            if lacked & unsupplied[rivals]:
                return True
    return False
