"""IEEE 802.15.4, which ns-3 calls LR-WPAN, and the compressed IPv6 that it carries (RFC 4944 and 6282)."""

import ipaddress
from dataclasses import dataclass, replace

import numpy as np

from ncmi_analysis.pcap.batch import Batch, Columns, Ints, Mask
from ncmi_analysis.pcap.numbers import IPV6, IPV6_EXTENSIONS, NOTHING, TCP, UDP, protocol_name

_ADDRESS_BYTES = np.array([0, 0, 2, 8])  # by addressing mode
# Bytes that a compressed header carries, by its code for each.
_TRAFFIC_CLASS_BYTES = np.array([4, 3, 1, 0])
_UNICAST_BYTES, _MULTICAST_BYTES = np.array([16, 8, 2, 0]), np.array([16, 6, 4, 1])
_PORT_BYTES = np.array([4, 3, 3, 1])
_UNCOMPRESSED, _BROADCAST = 0x41, 0x50
_LINK_LOCAL = b"\xfe\x80" + bytes(6)
_MAX_EXTENSIONS = 4


@dataclass(frozen=True)
class _Address:
    """Where each frame has a link address, of 0, 2 or 8 bytes."""

    at: Ints
    size: Ints
    big_endian: Mask

    def value(self, batch: Batch) -> Ints:
        forwards, backwards = (
            np.where(self.size == 2, batch.uint(self.at, 2, order), batch.uint(self.at, 8, order))
            for order in ("big", "little")
        )
        return np.where(self.big_endian, forwards, backwards)


def read_wpan(batch: Batch, rows: Mask, out: Columns, *, fcs_bytes: int) -> tuple[Ints, Ints]:
    batch = replace(batch, end=np.minimum(batch.end, batch.start + batch.length - fcs_bytes))
    control = batch.uint(batch.start, 2, "little")
    dst_mode, version, src_mode = control >> 10 & 3, control >> 12 & 3, control >> 14
    has_dst, has_src, one_pan = dst_mode > 0, src_mode > 0, control & 0x40 != 0
    # The 2015 edition has its own rules for leaving out PAN ids, and may leave out the sequence number.
    newer, both_long = version == 2, (dst_mode == 3) & (src_mode == 3)
    dst_pan = np.where(newer, np.where(has_dst, ~one_pan | has_src & ~both_long, one_pan & ~has_src), has_dst)
    src_pan = has_src & ~one_pan & ~(newer & both_long)
    never = np.zeros(len(batch), bool)
    dst_at = batch.start + 3 - (newer & (control & 0x100 != 0)) + 2 * dst_pan
    dst = _Address(dst_at, _ADDRESS_BYTES[dst_mode], never)
    src = _Address(dst.at + dst.size + 2 * src_pan, _ADDRESS_BYTES[src_mode], never)
    at = src.at + src.size
    rows = rows & batch.holds(at, 0) & (control & 7 < 4) & (version < 3) & (dst_mode != 1) & (src_mode != 1)
    for name, address in (("mac_dst", dst), ("mac_src", src)):
        value = address.value(batch)
        out.set_text(name, rows & (address.size == 2), value, "0x{:04x}".format)
        out.set_text(name, rows & (address.size == 8), value, lambda long: _eight_bytes(long).hex(":"))
    # Data, with neither security nor information elements.
    return _read_lowpan(batch, rows & (control & 0x20F == 1), at, src, dst, out)


def _eight_bytes(value: int) -> bytes:
    return value.to_bytes(8, "big", signed=True)


def _read_lowpan(
    batch: Batch, rows: Mask, at: Ints, src: _Address, dst: _Address, out: Columns
) -> tuple[Ints, Ints]:
    first = batch.uint(at, 1)
    meshed = first >> 6 == 2  # the two ends of the route then stand in for those of the hop
    origin = _Address(at + 1 + (first & 15 == 15), np.where(first & 0x20, 2, 8), meshed)
    final = _Address(origin.at + origin.size, np.where(first & 0x10, 2, 8), meshed)
    src, dst = (
        _Address(np.where(meshed, end.at, hop.at), np.where(meshed, end.size, hop.size), meshed)
        for end, hop in ((origin, src), (final, dst))
    )
    at = np.where(meshed, final.at + final.size, at)
    at = at + 2 * (batch.uint(at, 1) == _BROADCAST)
    out.set_label("protocol", rows & batch.holds(at, 5) & (batch.uint(at, 1) >> 3 == 0b11100), "6lowpan")
    at = at + 4 * (batch.uint(at, 1) >> 3 == 0b11000)  # only a first fragment has the headers
    rows, dispatch = rows & batch.holds(at, 2), batch.uint(at, 1)
    if (compressed := rows & (dispatch >> 5 == 3)).any():
        _read_compressed(batch, compressed, at, src, dst, out)
    return at + 1, np.where(rows & (dispatch == _UNCOMPRESSED), IPV6, NOTHING)


def _read_compressed(batch: Batch, rows: Mask, at: Ints, src: _Address, dst: _Address, out: Columns) -> None:
    """An address that rests on a context stays missing, since no frame holds the context's prefix."""
    code = batch.uint(at, 2)
    src_context, src_mode = code & 0x40 != 0, code >> 4 & 3
    multicast, dst_context, dst_mode = code & 8 != 0, code & 4 != 0, code & 3
    next_compressed, unspecified = code & 0x400 != 0, src_context & (src_mode == 0)
    next_at = at + 2 + (code >> 7 & 1) + _TRAFFIC_CLASS_BYTES[code >> 11 & 3]
    src_at = next_at + ~next_compressed + (code >> 8 & 3 == 0)
    dst_at = src_at + _UNICAST_BYTES[src_mode] * ~unspecified
    group_bytes = np.where(dst_context, 6, _MULTICAST_BYTES[dst_mode])
    at = dst_at + np.where(multicast, group_bytes, _UNICAST_BYTES[dst_mode])
    reserved = dst_context & (multicast != (dst_mode == 0))
    rows = rows & batch.holds(at, 0) & ~reserved

    out.set_label("src", rows & unspecified, "::")
    _set_unicast(batch, "src", rows & ~src_context, src_mode, src_at, src, out)
    _set_unicast(batch, "dst", rows & ~dst_context & ~multicast, dst_mode, dst_at, dst, out)
    _set_multicast(batch, rows & ~dst_context & multicast, dst_mode, dst_at, out)
    _read_transport(batch, rows, at, np.where(next_compressed, -1, batch.uint(next_at, 1)), out)


def _ipv6(head: bytes, tail: bytes) -> str:
    return str(ipaddress.IPv6Address(head + tail.rjust(16 - len(head), b"\0")))


def _set_unicast(
    batch: Batch, name: str, rows: Mask, mode: Ints, at: Ints, link: _Address, out: Columns
) -> None:
    out.set_address(name, rows & (mode == 0), at, 16)
    from_short, universal_bit, own = 0xFF_FE00_0000, 1 << 57, link.value(batch)
    interface = np.select(
        [mode == 1, mode == 2, link.size == 2],
        [batch.uint(at, 8), from_short | batch.uint(at, 2), from_short | own],
        own ^ universal_bit,
    )
    rows = rows & (mode > 0) & ((mode < 3) | (link.size > 0))
    out.set_text(name, rows, interface, lambda value: _ipv6(_LINK_LOCAL, _eight_bytes(value)))


def _set_multicast(batch: Batch, rows: Mask, mode: Ints, at: Ints, out: Columns) -> None:
    out.set_address("dst", rows & (mode == 0), at, 16)
    scope = np.where(mode == 3, 2, batch.uint(at, 1))
    group = np.select(
        [mode == 1, mode == 2], [batch.uint(at + 1, 5), batch.uint(at + 1, 3)], batch.uint(at, 1)
    )

    def spell(key: int) -> str:
        return _ipv6(bytes([0xFF, key & 0xFF]), _eight_bytes(key >> 8))

    out.set_text("dst", rows & (mode > 0), group << 8 | scope, spell)


def _read_transport(batch: Batch, rows: Mask, at: Ints, protocol: Ints, out: Columns) -> None:
    """``protocol`` is -1 where the next header is compressed too."""
    for _ in range(_MAX_EXTENSIONS):
        code = batch.uint(at, 1)
        # Hop-by-hop, routing and destination options; a compressed one counts its length in bytes.
        packed = (protocol < 0) & np.isin(code >> 1, (0x70, 0x71, 0x73)) & batch.holds(at, 3)
        plain = np.isin(protocol, (0, 43, 60)) & batch.holds(at, 8)
        names_next = packed & (code & 1 == 0)
        protocol = np.select([plain, names_next], [code, batch.uint(at + 1, 1)], protocol)
        length = batch.uint(at + 1 + names_next, 1)
        at = at + plain * 8 * (1 + length) + packed * (2 + names_next + length)
    code = batch.uint(at, 1)
    short_udp = (protocol < 0) & (code >> 3 == 0b11110) & batch.holds(at, 1)
    protocol, form, at = np.where(short_udp, UDP, protocol), short_udp * (code & 3), at + short_udp
    out.set_label("protocol", rows, "6lowpan")
    out.set_text(
        "protocol", rows & (protocol >= 0) & ~np.isin(protocol, IPV6_EXTENSIONS), protocol, protocol_name
    )

    rows = rows & np.isin(protocol, (TCP, UDP)) & batch.holds(at, _PORT_BYTES[form])
    byte, word = batch.uint(at, 1), batch.uint(at, 2)
    out.set("src_port", rows, np.choose(form, [word, word, 0xF000 | byte, 0xF0B0 | byte >> 4]))
    forms = [batch.uint(at + 2, 2), 0xF000 | batch.uint(at + 2, 1), batch.uint(at + 1, 2), 0xF0B0 | byte & 15]
    out.set("dst_port", rows, np.choose(form, forms))
