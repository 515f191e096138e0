"""Messages and their bytes, as docs/wire-format.md specifies them."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, cast

from ncmi_ns3.coding.masks import xor_coefficients
from ncmi_ns3.protocol.session import BASE, Session

VERSION = 2
PORT = 46000
#: What IPv4 and UDP add to a datagram.
IP_UDP_BYTES = 28

_MAGIC = b"NC"
_BASE_ON_WIRE = 0xFFFF
_HEADER = struct.Struct("!2sBBIHHI")
_STATUS = struct.Struct("!QIIBBHB")
_WHOLE, _SELFISH, _OFF_BEARER, _FRESH = 1, 2, 4, 8
_CALL = struct.Struct("!HH")
#: Frames are counted modulo this.
SEQUENCES = 1 << 16


class Kind(IntEnum):
    ORIGINAL = 1
    XOR = 2
    CODED = 3
    STATUS = 4
    POLL = 5
    CALL = 6
    DIRECT = 7
    REQUEST = 8


class Holding(NamedTuple):
    """A device's state in one generation, as two masks that only ever lose bits."""

    wants: int
    unseen: int


COMPLETE = Holding(0, 0)


class Hearing(NamedTuple):
    """How well a device hears each other one, as two masks: in both is best, and in neither not at all."""

    strong: int = 0
    #: Beside ``strong``, nearly every frame arrives. Alone, only some do.
    marked: int = 0

    @property
    def anyone(self) -> int:
        return self.strong | self.marked


NOBODY = Hearing()


@dataclass(frozen=True, slots=True)
class Original:
    """A packet uncoded: in stage one, or as ``DIRECT`` by unicast."""

    generation: int
    index: int
    payload: bytes
    sender: int = BASE
    kind: Kind = Kind.ORIGINAL


@dataclass(frozen=True, slots=True)
class Repair:
    kind: Kind
    sender: int
    generation: int
    #: Coefficients, then payload.
    row: bytes
    #: The packets of an XOR, in ascending order; empty if coded.
    packets: tuple[int, ...]
    #: The sender's own state, if it is a device.
    holding: Holding | None
    #: The WiFi frames that the sender has sent, this one included, if it is a device.
    sequence: int = 0


@dataclass(frozen=True, slots=True)
class Status:
    sender: int
    horizon: int
    time_ns: int
    base: int
    gained: int
    whole: bool
    selfish: bool
    holdings: Mapping[int, Holding]
    sequence: int = 0
    hearing: Hearing = NOBODY
    #: The share of stage one that it has lately missed, in 255ths.
    loss: int = 0
    #: It has not heard the bearer for long, if ever.
    off_bearer: bool = False
    #: It has not listened for long enough to know whom it does not hear.
    fresh: bool = False
    kind: Kind = Kind.STATUS

    def holding(self, generation: int) -> Holding | None:
        """The sender's state in a generation, or None if this status does not tell."""
        if generation in self.holdings:
            return self.holdings[generation]
        return COMPLETE if generation < (self.horizon if self.whole else self.base) else None


@dataclass(frozen=True, slots=True)
class Poll:
    horizon: int
    sender: int = BASE
    kind: Kind = Kind.POLL


@dataclass(frozen=True, slots=True)
class Call:
    """The base station's search for help for a device, which every device passes on."""

    sender: int
    horizon: int
    serial: int
    #: That device's last report, if there is one.
    status: Status | None
    sequence: int = 0
    kind: Kind = Kind.CALL


@dataclass(frozen=True, slots=True)
class Request:
    sender: int
    #: The packets to send to it by unicast, as a mask for each generation.
    wanted: Mapping[int, int]
    horizon: int = 0
    kind: Kind = Kind.REQUEST


Message = Original | Repair | Status | Poll | Call | Request


class Malformed(ValueError):
    """Not a message of this session."""


def original_bytes(packet_bytes: int) -> int:
    """The length of a stage-one datagram, the shortest that carries a packet."""
    return _HEADER.size + 2 + packet_bytes


def repair_bytes(packet_bytes: int, generation: int) -> int:
    """The length of the longest repair."""
    return original_bytes(packet_bytes) + 2 + generation + 2 * _bitmap_bytes(generation)


def status_bytes(generation: int, holdings: int, devices: int) -> int:
    listed = holdings * (4 + 2 * _bitmap_bytes(generation))
    return _HEADER.size + _STATUS.size + listed + 2 * _bitmap_bytes(devices)


def is_original(datagram: bytes) -> bool:
    """Of a datagram that is known to be well formed."""
    return datagram[3] == Kind.ORIGINAL


class Codec:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._last: tuple[bytes, Message] | None = None

    def encode(self, message: Message) -> bytes:
        session = self._session
        if isinstance(message, Status | Poll | Call | Request):
            size, number = session.generation, message.horizon
        else:
            size, number = session.size(message.generation), message.generation
        sender = message.sender & _BASE_ON_WIRE
        parts = [_HEADER.pack(_MAGIC, VERSION, message.kind, session.number, sender, size, number)]
        if isinstance(message, Original):
            parts += message.index.to_bytes(2), message.payload
        elif isinstance(message, Repair):
            if message.holding is not None:
                parts += message.sequence.to_bytes(2), _masks_bytes(message.holding, size)
            if message.kind is Kind.XOR:
                parts += len(message.packets).to_bytes(2), bytes(message.packets), message.row[size:]
            else:
                parts.append(message.row)
        elif isinstance(message, Status):
            flags = _WHOLE * message.whole | _SELFISH * message.selfish
            flags |= _OFF_BEARER * message.off_bearer | _FRESH * message.fresh
            counts = len(message.holdings), message.sequence, message.loss
            parts.append(_STATUS.pack(message.time_ns, message.base, message.gained, flags, *counts))
            for generation, holding in message.holdings.items():
                parts += generation.to_bytes(4), _masks_bytes(holding, size)
            parts.append(_masks_bytes(message.hearing, session.devices))
        elif isinstance(message, Call):
            parts.append(_CALL.pack(message.sequence, message.serial))
            parts.append(self.encode(message.status) if message.status else b"")
        elif isinstance(message, Request):
            for generation, packets in message.wanted.items():
                parts += generation.to_bytes(4), packets.to_bytes(_bitmap_bytes(size), "little")
        return b"".join(parts)

    def decode(self, datagram: bytes) -> Message:
        """Raises :class:`Malformed`, and nothing else, whatever the bytes."""
        # A broadcast reaches every node in a row, so nodes that share a codec parse it once.
        if self._last is None or self._last[0] != datagram:
            self._last = datagram, self._parse(datagram)
        return self._last[1]

    def _parse(self, datagram: bytes) -> Message:
        session = self._session
        _require(len(datagram) >= _HEADER.size, "too short")
        magic, version, kind, number, sender, size, generation = _HEADER.unpack_from(datagram)
        _require((magic, version, number) == (_MAGIC, VERSION, session.number), "foreign")
        sender = BASE if sender == _BASE_ON_WIRE else sender
        _require(sender < session.devices, "no such device")
        body = datagram[_HEADER.size :]
        if kind in (Kind.STATUS, Kind.POLL, Kind.CALL, Kind.REQUEST):
            _require(size == session.generation and generation <= session.generations, "no such horizon")
            if kind == Kind.STATUS:
                return self._status(sender, generation, body)
            if kind == Kind.REQUEST:
                return self._request(sender, generation, body)
            if kind == Kind.CALL:
                return self._call(sender, generation, body)
            _require(sender == BASE and not body, "bad poll")
            return Poll(generation)
        _require(generation < session.generations and size == session.size(generation), "no such generation")
        if kind in (Kind.ORIGINAL, Kind.DIRECT):
            index = int.from_bytes(body[:2])
            _require(
                sender == BASE and index < size and len(body) == 2 + session.packet_bytes, "bad original"
            )
            return Original(generation, index, body[2:], BASE, Kind(kind))
        _require(kind in (Kind.XOR, Kind.CODED), "unknown kind")
        return self._repair(Kind(kind), sender, generation, size, body)

    def _repair(self, kind: Kind, sender: int, generation: int, size: int, body: bytes) -> Repair:
        holding, sequence = None, 0
        if sender != BASE:
            end = 2 + 2 * _bitmap_bytes(size)
            sequence, holding, body = int.from_bytes(body[:2]), _holding(body[2:end], size), body[end:]
        packets: tuple[int, ...] = ()
        if kind is Kind.XOR:
            end = 2 + int.from_bytes(body[:2])
            packets = tuple(body[2:end])
            _require(
                bool(packets) and packets == tuple(sorted(set(packets))) and packets[-1] < size, "bad XOR"
            )
            body = xor_coefficients(packets, size) + body[end:]
        _require(len(body) == size + self._session.packet_bytes, "wrong length")
        return Repair(kind, sender, generation, body, packets, holding, sequence)

    def _status(self, sender: int, horizon: int, body: bytes) -> Status:
        _require(sender != BASE and len(body) >= _STATUS.size, "bad status")
        time_ns, base, gained, flags, count, sequence, loss = _STATUS.unpack_from(body)
        step = 4 + 2 * _bitmap_bytes(self._session.generation)
        end, devices = _STATUS.size + count * step, self._session.devices
        _require(len(body) == end + 2 * _bitmap_bytes(devices), "wrong length")
        hearing = Hearing(*_masks(body[end:]))
        _require(base <= horizon and flags < 2 * _FRESH and not max(hearing) >> devices, "bad status")
        holdings = {}
        for start in range(_STATUS.size, end, step):
            generation = int.from_bytes(body[start : start + 4])
            _require(generation < horizon, "beyond the horizon")
            holdings[generation] = _holding(body[start + 4 : start + step], self._session.size(generation))
        whole, selfish, *hints = (bool(flags & flag) for flag in (_WHOLE, _SELFISH, _OFF_BEARER, _FRESH))
        state = time_ns, base, gained, whole, selfish, holdings
        return Status(sender, horizon, *state, sequence, hearing, loss, off_bearer=hints[0], fresh=hints[1])

    def _request(self, sender: int, horizon: int, body: bytes) -> Request:
        session = self._session
        step = 4 + _bitmap_bytes(session.generation)
        _require(sender != BASE and not horizon and bool(body) and len(body) % step == 0, "bad request")
        wanted = {
            int.from_bytes(body[at : at + 4]): int.from_bytes(body[at + 4 : at + step], "little")
            for at in range(0, len(body), step)
        }
        _require(len(wanted) == len(body) // step and max(wanted) < session.generations, "bad request")
        _require(not any(mask >> session.size(number) for number, mask in wanted.items()), "no such packet")
        return Request(sender, wanted)

    def _call(self, sender: int, horizon: int, body: bytes) -> Call:
        _require(len(body) >= _CALL.size, "bad call")
        sequence, serial = _CALL.unpack_from(body)
        status = None
        if inner := body[_CALL.size :]:
            _require(inner[3:4] == bytes([Kind.STATUS]), "bad call")
            status = cast(Status, self._parse(inner))
        return Call(sender, horizon, serial, status, sequence)


def _bitmap_bytes(size: int) -> int:
    return -(-size // 8)


def _masks_bytes(masks: tuple[int, int], size: int) -> bytes:
    width = _bitmap_bytes(size)
    return masks[0].to_bytes(width, "little") + masks[1].to_bytes(width, "little")


def _masks(data: bytes) -> tuple[int, int]:
    half = len(data) // 2
    return int.from_bytes(data[:half], "little"), int.from_bytes(data[half:], "little")


def _holding(data: bytes, size: int) -> Holding:
    wants, unseen = _masks(data)
    _require(not wants >> size and not unseen & ~wants and bool(wants) == bool(unseen), "impossible holding")
    return Holding(wants, unseen)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise Malformed(fault)
