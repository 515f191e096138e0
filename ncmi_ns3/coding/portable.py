"""The decoder in plain Python, for the slot model and for machines without cppyy."""

from itertools import compress, count
from typing import Self

from ncmi_ns3.coding.field import INVERSE, TIMES
from ncmi_ns3.coding.masks import full_mask, lowest, members

# Looked up once: finding the method costs as much as calling it on a short row.
_integer = int.from_bytes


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
        self._tried: tuple[bytes, int, int] | None = None  # the last row eliminated, `unseen` then, the rest

    def copy(self) -> Self:
        twin = type(self)(self.size, self._width - self.size)
        twin.wants, twin.unseen, twin._decoded = self.wants, self.unseen, self._decoded
        twin._mixed, twin._payloads = self._mixed.copy(), self._payloads.copy()
        return twin

    def add(self, row: bytes) -> bool:
        rest = self._residue(row)
        if not rest:
            return False
        pivot = lowest(rest) // 8
        new = rest.to_bytes(self._width, "little")
        new = new.translate(TIMES[INVERSE[new[pivot]]])
        mixed, width = self._mixed, self._width
        for other, old in list(mixed.items()):
            if factor := old[pivot]:
                cleared = _integer(old, "little") ^ _integer(new.translate(TIMES[factor]), "little")
                if cleared & self._coefficients == 1 << 8 * other:
                    del mixed[other]
                    self._keep_decoded(other, cleared.to_bytes(width, "little")[self.size :])
                else:
                    mixed[other] = cleared.to_bytes(width, "little")
        self.unseen &= ~(1 << pivot)
        if new.count(0, 0, self.size) == self.size - 1:
            self._keep_decoded(pivot, new[self.size :])
        else:
            mixed[pivot] = new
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
        if self.unseen == other.unseen and self._width == self.size:
            return self._mixed == other._mixed  # a subspace has just one reduced form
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
        # The genie asks whether a row is held just before it adds that row.
        if (tried := self._tried) and tried[0] == row and tried[1] == self.unseen:
            return tried[2]
        rest = _integer(row, "little") ^ self._sum(row[: self.size])
        rest = rest if rest & self._coefficients else 0
        self._tried = bytes(row), self.unseen, rest
        return rest

    def _sum(self, weights: bytes) -> int:
        total = 0
        if payloads := self._payloads:
            for index in compress(count(), weights):
                if index in payloads:
                    total ^= _integer(payloads[index].translate(TIMES[weights[index]]), "little")
        total = total << 8 * self.size | _integer(weights, "little") & self._decoded
        for pivot, row in self._mixed.items():
            if weight := weights[pivot]:
                total ^= _integer(row.translate(TIMES[weight]), "little")
        return total

    def _keep_decoded(self, index: int, payload: bytes) -> None:
        self.wants &= ~(1 << index)
        self._decoded |= 0xFF << 8 * index
        if payload:
            self._payloads[index] = payload
