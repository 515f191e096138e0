"""The pcap and pcapng containers: from a file to batches of frames."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ncmi_analysis.pcap.batch import Batch
from ncmi_analysis.pcap.link import LINK_TYPES
from ncmi_analysis.source import Readable, Source, open_source

MAX_FRAME_BYTES = 262_144  # libpcap's own limit
MAX_BLOCK_BYTES = 16 << 20
READ_BYTES = 4 << 20

# Magic number: byte order, and nanoseconds in one unit of a time's fraction.
_PCAP_MAGICS = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000),
    b"\xa1\xb2\xc3\xd4": (">", 1000),
    b"\x4d\x3c\xb2\xa1": ("<", 1),
    b"\xa1\xb2\x3c\x4d": (">", 1),
}
_SECTION = b"\x0a\x0d\x0d\x0a"
_SECTION_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SECTION_VERSIONS = ((1, 0), (1, 2))  # some writers called the same format 1.2
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _ENHANCED_PACKET = 1, 2, 3, 6
_TIME_RESOLUTION, _TIME_OFFSET = 9, 14


def read_batches(path: Readable) -> Iterator[Batch]:
    """The frames of a capture, a few megabytes at a time. There is always a batch, if only an empty one."""
    with open_source(path) as source:
        seen = set(LINK_TYPES)
        for batch in _batches(source):
            for link_type in sorted(set(np.unique(batch.link_type).tolist()) - seen):
                source.warn(f"link type {link_type} is unknown, so its frames have only a time and a length")
                seen.add(link_type)
            yield batch


def _batches(source: Source) -> Iterator[Batch]:
    head = source.read(24)
    if head[:4] == _SECTION and head[8:12] in _SECTION_ORDERS:
        return _Pcapng(source).batches(head)
    if head[:4] in _PCAP_MAGICS and len(head) == 24:
        return _pcap_batches(source, head)
    if head[:4] in _PCAP_MAGICS:
        raise source.error("the capture ends inside its file header")
    found = "empty" if not head else "XML" if b"<" in head[:5] else "something else"
    raise source.error(f"expected a pcap or pcapng capture, but the file is {found}")


def _too_long(source: Source, what: str, claimed: int, limit: int) -> Exception:
    return source.error(f"{what} claims {claimed:,} bytes, past the limit of {limit:,}; the file is damaged")


def _pcap_batches(source: Source, head: bytes) -> Iterator[Batch]:
    order, fraction_ns = _PCAP_MAGICS[head[:4]]
    major, minor, link_type = struct.unpack_from(order + "HH12xI", head, 4)
    if major < 2:
        raise source.error(f"pcap version {major}.{minor} is not supported; expected 2.0 or later")
    if not link_type & 0x03FF_0000:  # with these reserved bits clear, the ones above describe an FCS
        link_type &= 0xFFFF
    # Before 2.3, and in DG/UX's 543, a record's two lengths come the other way round. 2.3 has both orders.
    swapped, either_way = (major, minor) < (2, 3) or major == 543, (major, minor) == (2, 3)
    captured_at = struct.Struct(order + ("12xI" if swapped else "8xI")).unpack_from
    frames, rest = 0, b""
    while True:
        more = source.read(READ_BYTES)
        data = rest + more
        starts: list[int] = []
        at, size = 0, len(data)
        while at + 16 <= size:
            (captured,) = captured_at(data, at)
            if either_way:
                captured = min(struct.unpack_from(order + "II", data, at + 8))
            if captured > MAX_FRAME_BYTES:
                raise _too_long(source, f"frame {frames + len(starts) + 1}", captured, MAX_FRAME_BYTES)
            if at + 16 + captured > size:
                break
            starts.append(at + 16)
            at += 16 + captured
        start = np.array(starts, np.int64)
        headers = np.frombuffer(data, np.uint8)[start[:, None] + np.arange(-16, 0)]
        seconds, fraction, kept, length = headers.view(order + "u4").astype(np.int64).T
        if swapped:
            kept, length = length, kept
        elif either_way:
            kept, length = np.minimum(kept, length), np.maximum(kept, length)
        time_ns = seconds * 10**9 + fraction * fraction_ns
        yield Batch(data, frames + 1, start, start + kept, length, time_ns, np.full(len(start), link_type))
        frames, rest = frames + len(start), data[at:]
        if len(more) < READ_BYTES:
            source.finish(frames, leftover=bool(rest))
            return


@dataclass(frozen=True)
class _Interface:
    link_type: int
    ticks_per_s: int
    offset_s: int


class _Pcapng:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._order = "<"
        self._interfaces: list[_Interface] = []
        self._frames = 0

    def batches(self, rest: bytes) -> Iterator[Batch]:
        while True:
            more = self._source.read(READ_BYTES)
            data, first_frame = rest + more, self._frames + 1
            rows, used = self._walk(data)
            yield Batch(data, first_frame, *np.array(rows, np.int64).reshape(-1, 5).T)
            rest = data[used:]
            if len(more) < READ_BYTES:
                self._source.finish(self._frames, leftover=bool(rest))
                return

    def _walk(self, data: bytes) -> tuple[list[tuple[int, ...]], int]:
        rows, at = [], 0
        while at + 12 <= len(data):
            if data.startswith(_SECTION, at):
                if data[at + 8 : at + 12] not in _SECTION_ORDERS:
                    raise self._damaged()
                self._order, self._interfaces = _SECTION_ORDERS[data[at + 8 : at + 12]], []
            kind, size = struct.unpack_from(self._order + "II", data, at)
            if size > MAX_BLOCK_BYTES:
                raise _too_long(self._source, f"the block after frame {self._frames}", size, MAX_BLOCK_BYTES)
            if at + size > len(data):
                break
            if size < 12 or size % 4 or data[at + 4 : at + 8] != data[at + size - 4 : at + size]:
                raise self._damaged()
            if kind in (_ENHANCED_PACKET, _OLD_PACKET):
                rows.append(self._packet(data, at, size, kind))
                self._frames += 1
            elif data.startswith(_SECTION, at):
                self._check_version(data[at + 12 : at + size - 4])
            elif kind == _INTERFACE:
                self._interfaces.append(self._interface(data[at + 8 : at + size - 4]))
            elif kind == _SIMPLE_PACKET:
                raise self._source.error(f"frame {self._frames + 1} is a simple packet block, without a time")
            at += size
        return rows, at

    def _check_version(self, body: bytes) -> None:
        if len(body) < 12:
            raise self._damaged()
        major, minor = struct.unpack_from(self._order + "HH", body)
        if (major, minor) not in _SECTION_VERSIONS:
            raise self._source.error(f"pcapng version {major}.{minor} is not supported; expected 1.0")

    def _packet(self, data: bytes, at: int, size: int, kind: int) -> tuple[int, ...]:
        if size < 32:
            raise self._damaged()
        layout = self._order + ("5I" if kind == _ENHANCED_PACKET else "H2x4I")
        number, high, low, captured, length = struct.unpack_from(layout, data, at + 8)
        if captured > MAX_FRAME_BYTES:
            raise _too_long(self._source, f"frame {self._frames + 1}", captured, MAX_FRAME_BYTES)
        if number >= len(self._interfaces) or captured > size - 32:
            raise self._damaged()
        interface = self._interfaces[number]
        time_ns = (high << 32 | low) * 10**9 // interface.ticks_per_s + interface.offset_s * 10**9
        if abs(time_ns) >> 63:
            raise self._damaged()
        return at + 28, at + 28 + captured, length, time_ns, interface.link_type

    def _interface(self, body: bytes) -> _Interface:
        if len(body) < 8:
            raise self._damaged()
        (link_type,) = struct.unpack_from(self._order + "H", body)
        ticks_per_s, offset_s, at = 10**6, 0, 8
        while at + 4 <= len(body):
            code, size = struct.unpack_from(self._order + "HH", body, at)
            value = body[at + 4 : at + 4 + size]
            if code == _TIME_RESOLUTION and len(value) == 1:
                ticks_per_s = (2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F)
            elif code == _TIME_OFFSET and len(value) == 8:
                (offset_s,) = struct.unpack(self._order + "q", value)
            at += 4 + size + -size % 4
        return _Interface(link_type, ticks_per_s, offset_s)

    def _damaged(self) -> Exception:
        return self._source.error(f"the pcapng block after frame {self._frames} is damaged")
