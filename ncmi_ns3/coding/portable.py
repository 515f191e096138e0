"""The decoder in plain Python, for the slot model and for machines without cppyy."""

import copy
from typing import Self

from ncmi_ns3.coding.field import INVERSE, TIMES
from ncmi_ns3.coding.masks import full_mask, lowest, members


class PortableDecoder:
    """A :class:`Decoder`. With ``packet_bytes`` 0 it is just a subspace, and much faster.

    Rows are added as little-endian integers and scaled by ``bytes.translate``, both of which run in C.
    """

    def __init__(self, size: int, packet_bytes: int = 0) -> None:
        self.size = size
        self.wants = self.unseen = full_mask(size)
        self._width = size + packet_bytes
        self._coefficients = full_mask(8 * size)
        self._mixed: dict[int, bytes] = {}
        self._payloads: dict[int, bytes] = {}  # of decoded packets, whose coefficients go without saying
        self._decoded = 0  # 0xFF in the place of each decoded packet's coefficient

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._mixed = dict(self._mixed)
        twin._payloads = dict(self._payloads)
        return twin

    def add(self, row: bytes) -> bool:
        rest = self._residue(row)
        if not rest:
            return False
        pivot = lowest(rest) // 8
        new = rest.to_bytes(self._width, "little")
        new = new.translate(TIMES[INVERSE[new[pivot]]])
        for other, old in list(self._mixed.items()):
            if old[pivot]:
                cleared = int.from_bytes(old, "little") ^ int.from_bytes(
                    new.translate(TIMES[old[pivot]]), "little"
                )
                self._file(other, cleared.to_bytes(self._width, "little"))
        self.unseen &= ~(1 << pivot)
        self._file(pivot, new)
        return True

    def add_original(self, index: int, payload: bytes = b"") -> bool:
        if self._mixed:
            return self.add((1 << 8 * index).to_bytes(self.size, "little") + payload)
        if not self.wants >> index & 1:
            return False
        self.unseen &= ~(1 << index)
        self._keep_decoded(index, payload)
        return True

    def combine(self, weights: bytes) -> bytes:
        return self._sum(weights).to_bytes(self._width, "little")

    def load(self, payloads: bytes) -> None:
        step = self._width - self.size
        for index in range(self.size):
            self.add_original(index, payloads[index * step : (index + 1) * step])

    def payloads(self) -> bytes:
        return b"".join(self._payloads[index] for index in range(self.size))

    def holds(self, row: bytes) -> bool:
        """Whether the row lies in the span, so that adding it would change nothing."""
        return not self._residue(row)

    def covers(self, other: "PortableDecoder") -> bool:
        """Whether everything that ``other`` could send lies in this span."""
        if self.wants & ~other.wants or self.unseen & ~other.unseen:
            return False
        return all(self.holds(row) for row in other._mixed.values())

    def absorb(self, other: "PortableDecoder") -> None:
        """Add all that ``other`` holds."""
        for index in members(self.wants & ~other.wants):
            self.add_original(index, other._payloads.get(index, b""))
        for row in other._mixed.values():
            self.add(row)

    def _residue(self, row: bytes) -> int:
        """What is left of a row after elimination, or 0 if it is not innovative."""
        if not self.unseen:
            return 0
        rest = int.from_bytes(row, "little") ^ self._sum(row[: self.size])
        return rest if rest & self._coefficients else 0

    def _sum(self, weights: bytes) -> int:
        total = 0
        for index, payload in self._payloads.items():
            if weights[index]:
                total ^= int.from_bytes(payload.translate(TIMES[weights[index]]), "little")
        total = total << 8 * self.size | int.from_bytes(weights, "little") & self._decoded
        for pivot, row in self._mixed.items():
            if weights[pivot]:
                total ^= int.from_bytes(row.translate(TIMES[weights[pivot]]), "little")
        return total

    def _file(self, pivot: int, row: bytes) -> None:
        if row.count(0, 0, self.size) == self.size - 1:
            self._mixed.pop(pivot, None)
            self._keep_decoded(pivot, row[self.size :])
        else:
            self._mixed[pivot] = row

    def _keep_decoded(self, index: int, payload: bytes) -> None:
        self.wants &= ~(1 << index)
        self._decoded |= 0xFF << 8 * index
        if payload:
            self._payloads[index] = payload
