"""``instant-plus``: XORs that decode on arrival, chosen anew for the neediest devices. Not in the paper."""

from ncmi_ns3.coding.masks import mask_of, members
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.instant import Instant
from ncmi_ns3.schemes.packing import heaviest_xor
from ncmi_ns3.schemes.scheme import Move, Scheme, Xor

#: The XOR to send, given the packets still wanted and whether the link is WiFi. All are masks.
_Plan = dict[tuple[int, bool], int]


class Neediest(Scheme):
    """Each link sends the XOR with the largest sum of |W_n|^2 over the devices that it serves."""

    def cellular(self, group: Group) -> Move | None:
        return _move(group, self._packets(group, local=False), local=False)

    def local(self, group: Group) -> Move | None:
        return _move(group, self._packets(group, local=True), local=True) if group.senders else None

    def _packets(self, group: Group, local: bool) -> int:
        devices, senders = group.devices, set(group.senders)
        return heaviest_xor(
            tuple([group.missing[device] for device in devices]),
            tuple([group.open[device] for device in devices]),
            mask_of([position for position, device in enumerate(devices) if device in senders]),
            local=local,
        )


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


def _move(group: Group, packets: int, local: bool) -> Xor | None:
    if not packets:
        return None
    return Xor(members(packets), group.choose(_holders(group, packets)) if local else None)
