"""Algorithm 1 of the paper: sorting the wanted packets into M_c, M_l and M_d."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ncmi_ns3.coding.masks import full_mask, members


@dataclass(frozen=True, slots=True)
class Groups:
    """Each entry is the mask of one XOR, of which no device wants more than one packet."""

    #: M_c: single packets that all devices want, so only the base station can send them.
    common: tuple[int, ...]
    #: M_l: one transmission from the base station, at most two from devices.
    local: tuple[int, ...]
    #: M_d: those of which n* wants nothing, so that one transmission on either link does.
    direct: tuple[int, ...]
    #: n*, the first device with the smallest Wants set, as a position in ``wants``.
    richest: int


def wanters(wants: Sequence[int], packets: int) -> dict[int, int]:
    """For each of these packets, in ascending order, the mask of the positions in ``wants`` that want it."""
    # Transposed as text, where a column is one slice: several times faster than bit by bit.
    width = packets.bit_length()
    top = 1 << width
    rows = "".join([bin(wanted & packets | top)[3:] for wanted in reversed(wants)])
    return {packet: int(rows[width - 1 - packet :: width], 2) for packet in members(packets)}


# Devices that have heard the same reports all ask the same question.
@lru_cache(maxsize=64)
def group_packets(wants: tuple[int, ...], packets: int) -> Groups:
    """Group ``packets``, given each device's Wants set as a mask.

    Each packet joins the first earlier vector with which it shares no wanting device.
    """
    vectors: list[int] = []
    served: list[int] = []
    for packet, devices in wanters(wants, packets).items():
        for place, taken in enumerate(served):
            if not taken & devices:
                vectors[place] |= 1 << packet
                served[place] |= devices
                break
        else:
            vectors.append(1 << packet)
            served.append(devices)

    richest = min(range(len(wants)), key=lambda position: (wants[position] & packets).bit_count())
    common, local, direct = [], [], []
    for vector, devices in zip(vectors, served, strict=True):
        if devices == full_mask(len(wants)) and vector.bit_count() == 1:
            common.append(vector)
        elif devices >> richest & 1:
            local.append(vector)
        else:
            direct.append(vector)
    return Groups(tuple(common), tuple(local), tuple(direct), richest)
