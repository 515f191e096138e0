"""Checks that the LTE subframes carry the base station's datagrams."""

import bisect
from dataclasses import dataclass
from pathlib import Path

from ncmi_analysis.audit.traffic import STAMP_NS, Mismatch, Traffic, capture_name
from ncmi_analysis.pcap.batch import Columns
from ncmi_analysis.pcap.link import read_links
from ncmi_analysis.pcap.records import read_batches
from ncmi_analysis.pcap.table import DTYPES
from ncmi_analysis.run import BASE_NODE

SUBFRAME_NS = 1_000_000
_CAPTURE = "pcap/base-mch.pcap"
_PADDING = 31


@dataclass(frozen=True)
class Bearer:
    subframes: int
    block_bytes: int


def read_bearer(folder: Path, traffic: Traffic) -> Bearer:
    """The RLC data of all subframes has to be the datagrams, end to end, and none may be heard too soon."""
    name = capture_name(BASE_NODE, "cellular")
    stream = b"".join(
        batch.data[start:end]
        for batch in read_batches(folder / name)
        for start, end in zip(batch.start.tolist(), batch.end.tolist(), strict=True)
    )
    carried, block_bytes = 0, 0
    starts_ns: list[int] = []
    for batch in read_batches(folder / _CAPTURE):
        context_ends, _ = read_links(batch, Columns(batch, DTYPES))
        for at, end, time_ns in zip(
            context_ends.tolist(), batch.end.tolist(), batch.time_ns.tolist(), strict=True
        ):
            block = batch.data[at + 1 : end]  # past the tag that announces it
            where = f"{_CAPTURE}, frame {len(starts_ns) + 1}"
            if starts_ns and time_ns < starts_ns[-1] + SUBFRAME_NS:
                raise Mismatch(f"{where}: it starts before the last subframe has ended")
            data = _rlc_data(block)
            if not data or not stream.startswith(data, carried):
                raise Mismatch(f"{where}: it does not carry the next bytes of {name}")
            carried, block_bytes = carried + len(data), len(block)
            starts_ns.append(time_ns)
    if carried < len(stream):
        raise Mismatch(f"{_CAPTURE}: it ends before it has carried all of {name}")

    for device in traffic.devices:
        for frame in traffic.heard[device, "cellular"]:
            last = bisect.bisect_left(starts_ns, frame.time_ns - SUBFRAME_NS // 2) - 1
            if last < 0 or frame.time_ns - starts_ns[last] > SUBFRAME_NS + STAMP_NS:
                raise Mismatch(f"{frame}: no subframe of {_CAPTURE} ends at this time")
    return Bearer(len(starts_ns), block_bytes)


def _rlc_data(block: bytes) -> bytes:
    """What is under the headers of MAC (TS 36.321) and RLC UM (TS 36.322), if it parses."""
    try:
        at, end = 0, len(block)
        while block[at] & 31 == _PADDING:
            at += 1
        at += 1
        if block[at - 1] & 0x20:  # a length, then a padding subheader
            width = 2 if block[at] & 0x80 else 1
            size = int.from_bytes(block[at : at + width]) & 0x7FFF
            at += width + 1
            end = at + size
        lengths, more = 0, block[at] & 0x20
        while more:
            more = block[at + 1 + 3 * lengths // 2] & (0x08 if lengths % 2 else 0x80)
            lengths += 1
    except IndexError:
        return b""
    return block[at + rlc_header_bytes(lengths) : end]


def rlc_header_bytes(lengths: int) -> int:
    return 1 + -(-12 * lengths // 8)
