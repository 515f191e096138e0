"""NCMI datagrams, parsed from docs/wire-format.md and sharing no code with the simulator."""

import struct
from dataclasses import dataclass

PORT = 46000
MAGIC = b"NC"
VERSION = 1
BASE_STATION = 0xFFFF
MAX_GENERATION_PACKETS = 256
KINDS = {1: "original", 2: "xor", 3: "coded", 4: "status", 5: "poll"}
REPAIR_KINDS = ("xor", "coded")
CONTROL_KINDS = ("status", "poll")
HEADER = struct.Struct(">2sBBIHHI")

_WHOLE, _SELFISH = 1, 2


class Malformed(ValueError):
    """A datagram breaks the wire format."""


@dataclass(frozen=True, slots=True)
class Holding:
    """A device's state in one generation. Bit i of each mask is packet i."""

    generation: int
    wants: int
    unseen: int


@dataclass(frozen=True, slots=True)
class Message:
    kind: str
    session: int
    sender: int
    size: int
    generation: int
    """For a status or a poll, the horizon."""
    coefficients: bytes = b""
    """One per packet of the generation, for all three kinds of data."""
    payload: bytes = b""
    holdings: tuple[Holding, ...] = ()
    base: int = 0
    whole: bool = False


class _Body:
    def __init__(self, datagram: bytes) -> None:
        self._datagram = datagram
        self._at = HEADER.size

    def take(self, count: int) -> bytes:
        self._at += count
        if self._at > len(self._datagram):
            raise Malformed("it ends inside a field")
        return self._datagram[self._at - count : self._at]

    def number(self, count: int) -> int:
        return int.from_bytes(self.take(count), "big")

    def holding(self, generation: int, size: int) -> Holding:
        wants, unseen = (int.from_bytes(self.take((size + 7) // 8), "little") for _ in range(2))
        if wants >> size or unseen & ~wants:
            raise Malformed("its holding is impossible")
        return Holding(generation, wants, unseen)

    def rest(self) -> bytes:
        return self._datagram[self._at :]


def parse(datagram: bytes) -> Message:
    """The message in a UDP payload. Raises :class:`Malformed` and nothing else."""
    if len(datagram) < HEADER.size:
        raise Malformed("it is shorter than a header")
    magic, version, code, session, sender, size, generation = HEADER.unpack_from(datagram)
    if magic != MAGIC or version != VERSION or code not in KINDS:
        raise Malformed("its magic, version or kind is unknown")
    if not 1 <= size <= MAX_GENERATION_PACKETS:
        raise Malformed(f"its generation has {size} packets")
    kind, from_base = KINDS[code], sender == BASE_STATION
    if kind not in REPAIR_KINDS and from_base == (kind == "status"):
        raise Malformed(f"its sender cannot send the kind {kind}")

    body = _Body(datagram)
    if kind in CONTROL_KINDS:
        base, whole, holdings = _status(body, size) if kind == "status" else (0, False, ())
        if body.rest():
            raise Malformed("it has bytes past its last field")
        return Message(kind, session, sender, size, generation, holdings=holdings, base=base, whole=whole)
    holdings = () if from_base else (body.holding(generation, size),)
    coefficients = body.take(size) if kind == "coded" else _indicator(body, kind, size)
    return Message(kind, session, sender, size, generation, coefficients, body.rest(), holdings)


def _status(body: _Body, size: int) -> tuple[int, bool, tuple[Holding, ...]]:
    body.take(8)  # time_ns
    base = body.number(4)
    body.take(4)  # gained
    flags, count = body.take(2)
    if flags & ~(_WHOLE | _SELFISH):
        raise Malformed("it has unknown flags")
    return base, bool(flags & _WHOLE), tuple(body.holding(body.number(4), size) for _ in range(count))


def _indicator(body: _Body, kind: str, size: int) -> bytes:
    indices = [body.number(2)] if kind == "original" else list(body.take(body.number(2)))
    if not indices or indices != sorted(set(indices)) or indices[-1] >= size:
        raise Malformed("its packet numbers are missing, out of order or past the generation")
    coefficients = bytearray(size)
    for index in indices:
        coefficients[index] = 1
    return bytes(coefficients)
