"""The paper's bounds on the completion time T, in slots, and Algorithm 1's groups, on which one rests."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ncmi_ns3.schemes.grouping import group_packets
from ncmi_ns3.theory.optimum import optimum
from ncmi_ns3.theory.wants import Wants


@dataclass(frozen=True, slots=True)
class Bounds:
    #: Proposition 1: no scheme is faster.
    lower: int
    #: The fewest slots that the best scheme takes. None beyond 16 devices.
    optimum: int | None
    #: Theorem 1: NCMI-Batch is no slower.
    upper_batch: int
    #: Theorem 2: NCMI-Instant is no slower.
    upper_instant: int


@dataclass(frozen=True, slots=True)
class PacketGroups:
    """The result of Algorithm 1. Each entry of a group lists the packets of one XOR."""

    #: M_c.
    common: tuple[tuple[int, ...], ...]
    #: M_l.
    local: tuple[tuple[int, ...], ...]
    #: M_d.
    direct: tuple[tuple[int, ...], ...]
    #: n*, the first device with the smallest Wants set.
    richest: int


def bounds(wants: Iterable[Iterable[int]]) -> Bounds:
    """Bounds on the slots that stage two takes, given each device's lost packets as any integers.

    Takes up to 250 devices and 4,096 distinct packets.
    """
    checked = Wants.read(wants)
    lower = lower_bound(checked)
    return Bounds(lower, optimum(checked, lower), batch_upper_bound(checked), instant_upper_bound(checked))


def packet_groups(wants: Iterable[Iterable[int]]) -> PacketGroups:
    """Algorithm 1, taking the packets in ascending order of their labels."""
    checked = Wants.read(wants)
    groups = group_packets(checked.masks, checked.everything)
    common, local, direct = (
        tuple(map(checked.labelled, vectors)) for vectors in (groups.common, groups.local, groups.direct)
    )
    return PacketGroups(common, local, direct, groups.richest)


def lower_bound(wants: Wants) -> int:
    """Proposition 1: a device gains at most two packets a slot, and only the base station holds M_c."""
    return math.ceil(max(wants.common, wants.most / 2))


def batch_upper_bound(wants: Wants) -> int:
    """Theorem 1: once the neediest device has caught up, it gains at least three packets in two slots."""
    return math.ceil(max(wants.common, (wants.most + wants.fewest) / 3, wants.most / 2))


def instant_upper_bound(wants: Wants) -> int:
    """Theorem 2, in which min |W_n| stands for |M_c| + |M_l|."""
    direct = len(group_packets(wants.masks, wants.everything).direct)
    return math.ceil(max(wants.common, (2 * wants.fewest + direct) / 3, (wants.fewest + direct) / 2))
