"""``instant-plus``: XORs that decode on arrival, chosen anew for the neediest devices. Not in the paper."""

from ncmi_ns3.coding.masks import lowest, mask_of, members
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.instant import Instant
from ncmi_ns3.schemes.packing import heaviest_xor
from ncmi_ns3.schemes.scheme import Move, Scheme, Xor

#: The XOR to send, given the packets still wanted and whether the link is WiFi. All are masks.
_Plan = dict[tuple[int, bool], int]
# Weighing every holder's links to every device would be quadratic.
_MOST_WEIGHED = 12


class Neediest(Scheme):
    """Each link sends the XOR with the largest sum of |W_n|^2 over the devices that it serves.

    On WiFi, each term counts as much as the sender's link to that device delivers.
    """

    def cellular(self, group: Group) -> Move | None:
        return _move(group, self._packets(group, local=False), local=False)

    def local(self, group: Group) -> Move | None:
        return _move(group, self._packets(group, local=True), local=True) if group.senders else None

    def _worths(self, group: Group) -> tuple[int, ...]:
        """A factor for each packet's terms, if packets differ."""
        return ()

    def _packets(self, group: Group, local: bool) -> int:
        devices, senders, worths = group.devices, set(group.senders), self._worths(group)
        missing, wants = (
            tuple([table[device] for device in devices]) for table in (group.missing, group.open)
        )
        places = mask_of([position for position, device in enumerate(devices) if device in senders])
        if group.has_flawless_links():
            return heaviest_xor(missing, wants, places, local=local, worths=worths)
        if not local:
            return heaviest_xor(
                missing, wants, places, local=False, lacking=group.lacking_mask(), worths=worths
            )
        # What an XOR is worth now depends on who sends it, so try the senders of the best plain one,
        # and the richest.
        plain = heaviest_xor(missing, wants, places, local=True, worths=worths)
        tried = {*_best_linked(group, _holders(group, plain), plain)[:1], max(group.senders, key=group.rank)}
        offers = [(_gain(group, plain, worths), plain)] if plain else []
        for sender in sorted(tried):
            chances = tuple([round(8 * group.delivery(sender, device)) + 1 for device in devices])
            if packets := heaviest_xor(
                missing, wants, 1 << devices.index(sender), local=True, chances=chances, worths=worths
            ):
                offers.append((_gain(group, packets, worths), packets))
        return max(offers, key=lambda offer: offer[0], default=(0, 0))[1]


class InstantPlus(Neediest):
    """The greedy rule, except that in lockstep it first plays the generation through, with Instant too.

    It then follows the shorter of the two plays, and so never takes more slots than Instant. The first
    lost repair voids that plan, and the promise with it; the greedy rule alone goes on from there.
    """

    name = "instant-plus"

    def __init__(self) -> None:
        self._planned_in: int | None = None
        self._plan: _Plan = {}

    def _packets(self, group: Group, local: bool) -> int:
        if group.lockstep and self._planned_in is None:
            self._planned_in = group.epoch
            self._plan = min(_play(Neediest(), group), _play(Instant(), group), key=len)
        if self._planned_in == group.epoch:
            packets = self._plan.get((group.open_mask(), local))
            if packets is not None and (not local or _holders(group, packets)):
                return packets
        return super()._packets(group, local)


def _play(scheme: Scheme, group: Group) -> _Plan:
    """The XORs that the scheme would send from here on, if none were lost. Each slot has two entries."""
    future = Group(group.size, 0)
    future.senders = group.senders
    future.open = future.unseen = dict(group.open)
    plan = {}
    while future.open_mask():
        future.missing = future.open
        for local, ask in ((False, scheme.cellular), (True, scheme.local)):
            move = ask(future)
            sent = plan[future.open_mask(), local] = mask_of(move.packets) if isinstance(move, Xor) else 0
            future.open = future.unseen = {device: wants & ~sent for device, wants in future.open.items()}
    return plan


def _holders(group: Group, packets: int) -> list[int]:
    return [sender for sender in group.senders if not packets & group.missing[sender]]


def _expected(group: Group, sender: int, packets: int, worths: tuple[int, ...] = ()) -> float:
    served = ((device, wants) for device, wants in group.open.items() if wants & packets)
    return sum(
        wants.bit_count() ** 2
        * group.delivery(sender, device)
        * (worths[lowest(wants & packets)] if worths else 1)
        for device, wants in served
    )


def _gain(group: Group, packets: int, worths: tuple[int, ...]) -> float:
    return max(
        _expected(group, sender, packets, worths) for sender in _holders(group, packets)[:_MOST_WEIGHED]
    )


def _best_linked(group: Group, holders: list[int], packets: int) -> list[int]:
    if group.has_flawless_links():
        return holders
    gains = {sender: _expected(group, sender, packets) for sender in holders[:_MOST_WEIGHED]}
    best = max(gains.values(), default=0)
    return [sender for sender, gain in gains.items() if gain == best]


def _move(group: Group, packets: int, local: bool) -> Xor | None:
    if not packets:
        return None
    sender = group.choose(_best_linked(group, _holders(group, packets), packets)) if local else None
    return Xor(members(packets), sender)
