"""Wants sets with any integer labels, checked and brought to the masks that the schemes compute with."""

import operator
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

from ncmi_ns3.coding.masks import full_mask, mask_of, members
from ncmi_ns3.errors import InputError

MOST_DEVICES = 250
MOST_PACKETS = 4096


@dataclass(frozen=True, slots=True)
class Wants:
    #: The paper's M: the packets that some device wants, in ascending order. Bit i stands for ``labels[i]``.
    labels: tuple[int, ...]
    #: W_n, for each device.
    masks: tuple[int, ...]

    @classmethod
    def read(cls, wants: Iterable[Iterable[int]]) -> Self:
        devices: list[set[int]] = []
        lost: set[int] = set()
        for packets in _items(wants, "wants", "a list with a set of packets for each device"):
            if len(devices) == MOST_DEVICES:
                raise InputError(f"wants: more than {MOST_DEVICES} devices, which is the limit")
            key = f"wants[{len(devices)}]"
            devices.append(set())
            for packet in _items(packets, key, "a set of packets, such as {1, 2}"):
                label = whole_number(packet, f"{key} holds")
                devices[-1].add(label)
                lost.add(label)
                if len(lost) > MOST_PACKETS:
                    raise InputError(f"wants: more than {MOST_PACKETS:,} packets, which is the limit")
        if not devices:
            raise InputError("wants is empty: expected a set of packets for each device, and at least one")
        bits = {label: bit for bit, label in enumerate(sorted(lost))}
        return cls(tuple(bits), tuple(mask_of(map(bits.__getitem__, packets)) for packets in devices))

    @property
    def everything(self) -> int:
        return full_mask(len(self.labels))

    @property
    def common(self) -> int:
        """|M_c|, the number of packets that all devices want."""
        return reduce(operator.and_, self.masks).bit_count()

    @property
    def most(self) -> int:
        """max |W_n|."""
        return max(mask.bit_count() for mask in self.masks)

    @property
    def fewest(self) -> int:
        """min |W_n|."""
        return min(mask.bit_count() for mask in self.masks)

    def labelled(self, mask: int) -> tuple[int, ...]:
        return tuple([self.labels[bit] for bit in members(mask)])


def whole_number(value: Any, subject: str) -> int:
    # True and False would pass for packets 1 and 0, and so would turn a loss matrix into wrong Wants sets.
    if not isinstance(value, bool):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise InputError(f"{subject} {reprlib.repr(value)}: expected a whole number")


def _items(value: object, key: str, expected: str) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{key} = {reprlib.repr(value)}: expected {expected}")
    return value
