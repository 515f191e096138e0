"""Link layers. Each fills in its columns and says where the next header is, and of what EtherType."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ncmi_analysis.pcap.batch import Batch, Columns, Ints, Mask
from ncmi_analysis.pcap.lowpan import read_wpan
from ncmi_analysis.pcap.numbers import IPV4, IPV6, NOTHING
from ncmi_analysis.pcap.radiotap import read_radiotap

_VLAN_TAGS = (0x8100, 0x88A8)
_SNAP = 0xAAAA03
_WIFI_TYPES = {
    0x00: "association-request", 0x01: "association-response", 0x04: "probe-request",
    0x05: "probe-response", 0x08: "beacon", 0x0D: "action", 0x18: "block-ack-request", 0x19: "block-ack",
    0x1B: "rts", 0x1C: "cts", 0x1D: "ack",
}  # fmt: skip
_WIFI_CLASSES = ("management", "control", "data", "extension")
_BSD_IPV6_FAMILIES = (24, 28, 30)
_COOKED_LLC, _COOKED_NETLINK = 4, 824
_PRISM_CODES, _PRISM_RATE_ITEMS, _PRISM_BYTES = (0x41, 0x44), (0x8041, 0x8_0044), 144
_AVS_MAGICS = (0x8021_1001, 0x8021_1002)
_MAC_LTE = np.frombuffer(b"mac-lte-framed", np.uint8)


def _snap(batch: Batch, at: Ints) -> Ints:
    is_snap = batch.holds(at, 8) & (batch.uint(at, 3) == _SNAP)
    return np.where(is_snap, batch.uint(at + 6, 2), NOTHING)


def _ethernet(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    rows = rows & batch.holds(batch.start, 14)
    out.set_address("mac_dst", rows, batch.start, 6)
    out.set_address("mac_src", rows, batch.start + 6, 6)
    at, ether_type = _past_vlan_tags(batch, batch.start + 14, batch.uint(batch.start + 12, 2))
    is_length = ether_type <= 1500  # CsmaNetDevice in LLC mode
    return at + 8 * is_length, np.where(is_length, _snap(batch, at), ether_type)


def _past_vlan_tags(batch: Batch, at: Ints, ether_type: Ints) -> tuple[Ints, Ints]:
    for _ in _VLAN_TAGS:
        tagged = np.isin(ether_type, _VLAN_TAGS)
        at, ether_type = at + 4 * tagged, np.where(tagged, batch.uint(at + 2, 2), ether_type)
    return at, np.where(batch.holds(at, 0), ether_type, NOTHING)


def _cooked(batch: Batch, rows: Mask, out: Columns, *, version: int) -> tuple[Ints, Ints]:
    """Linux's stand-in for a link's header, which keeps only the sender's address."""
    size, type_at, hardware_at, address_at = (16, 14, 2, 6) if version == 1 else (20, 0, 8, 12)
    rows = rows & batch.holds(batch.start, size)
    address_at_each = batch.start + address_at
    out.set_address("mac_src", rows & (batch.uint(address_at_each - 1, 1) == 6), address_at_each, 6)
    is_netlink = rows & (batch.uint(batch.start + hardware_at, 2) == _COOKED_NETLINK)
    out.set_label("protocol", is_netlink, "netlink")
    at, ether_type = _past_vlan_tags(batch, batch.start + size, batch.uint(batch.start + type_at, 2))
    is_llc = ether_type == _COOKED_LLC
    return at + 8 * is_llc, np.where(is_llc, _snap(batch, at), ether_type) * ~is_netlink


def _loopback(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    """An address family, in the byte order of the machine that wrote it."""
    family = np.minimum(batch.uint(batch.start, 4), batch.uint(batch.start, 4, "little"))
    ether_type = np.select([family == 2, np.isin(family, _BSD_IPV6_FAMILIES)], [IPV4, IPV6], NOTHING)
    return batch.start + 4, ether_type


def _opaque(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    return batch.start, np.full(len(batch), NOTHING)


def _ppp(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    at = batch.start + 2 * (batch.uint(batch.start, 2) == 0xFF03)  # ns-3 leaves address and control out
    compressed = batch.uint(at, 1) % 2 == 1
    protocol = np.where(compressed, batch.uint(at, 1), batch.uint(at, 2))
    return at + 2 - compressed, np.select([protocol == 0x21, protocol == 0x57], [IPV4, IPV6], NOTHING)


def ip_ether_type(batch: Batch, at: Ints) -> Ints:
    """IPv4 or IPv6, for a header that nothing announces."""
    version = batch.uint(at, 1) >> 4
    return np.select([version == 4, version == 6], [IPV4, IPV6], NOTHING)


def _raw_ip(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    return batch.start, ip_ether_type(batch, batch.start)


def _wifi(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    return _wifi_mac(batch, rows, out, batch.start, np.zeros(len(batch), bool))


def _radiotap(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    return _wifi_mac(batch, rows, out, *read_radiotap(batch, rows, out))


def _prism(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    """Under this link type, drivers write Prism's header in either byte order, or AVS's, or none."""
    big_endian = np.isin(batch.uint(batch.start, 4), _PRISM_CODES)

    def word(offset: int) -> Ints:
        at = batch.start + offset
        return np.where(big_endian, batch.uint(at, 4), batch.uint(at, 4, "little"))

    is_prism, is_avs = np.isin(word(0), _PRISM_CODES), np.isin(batch.uint(batch.start, 4), _AVS_MAGICS)
    at = batch.start + np.select([is_prism, is_avs], [_PRISM_BYTES, batch.uint(batch.start + 4, 4)])
    rows = rows & batch.holds(at, 0)
    # The eighth item, if its status says that it was supplied. Signal and noise are in a driver's own units.
    has_rate = is_prism & np.isin(word(108), _PRISM_RATE_ITEMS) & (batch.uint(batch.start + 112, 2) == 0)
    out.set("rate_mbps", rows & has_rate, word(116) / 2)
    return _wifi_mac(batch, rows, out, at, np.zeros(len(batch), bool))


def _wifi_mac(batch: Batch, rows: Mask, out: Columns, at: Ints, padded: Mask) -> tuple[Ints, Ints]:
    control, flags = batch.uint(at, 1), batch.uint(at + 1, 1)
    rows = rows & batch.holds(at, 10) & (control & 3 == 0)
    category, subtype = control >> 2 & 3, control >> 4
    wifi_type = category << 4 | subtype
    out.set_text("wifi_type", rows, wifi_type, lambda code: _WIFI_TYPES.get(code, _WIFI_CLASSES[code >> 4]))
    out.set("wifi_retry", rows, flags >> 3 & 1)
    out.set_address("mac_dst", rows, at + 4, 6)
    # What follows the receiver's address in a wrapper, a CTS or an ACK is not a transmitter's.
    has_transmitter = rows & batch.holds(at, 16) & ~np.isin(wifi_type, (0x17, 0x1C, 0x1D))
    out.set_address("mac_src", has_transmitter, at + 10, 6)
    sequence = batch.uint(at + 22, 2, "little")
    out.set("wifi_sequence", rows & batch.holds(at, 24) & (category % 2 == 0), sequence >> 4)

    qos_at = at + 24 + 6 * (flags & 3 == 3)
    has_qos = subtype & 8 != 0
    header = qos_at - at + has_qos * (2 + 4 * (flags >> 7))
    body = at + header + padded * (-header % 4)
    body += 14 * (has_qos & (batch.uint(qos_at, 1) & 0x80 != 0))  # an A-MSDU: take its first subframe
    # ns-3's mesh does not always flag its control field, so go by where the LLC header is.
    is_mesh = has_qos & (_snap(batch, body) == NOTHING) & (batch.uint(body, 1) < 3)
    body += is_mesh * (6 + 6 * batch.uint(body, 1))
    readable = rows & (category == 2) & (subtype & 4 == 0) & (flags & 0x40 == 0) & (sequence & 15 == 0)
    return body + 8, np.where(readable, _snap(batch, body), NOTHING)


def _upper_pdu(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    """Wireshark's exported PDUs, of which we read LTE MAC frames: a dissector's name, then its context."""
    at, is_lte, more = batch.start, np.zeros(len(batch), bool), rows
    for _ in range(16):
        more = more & batch.holds(at, 4)
        if not more.any():
            break
        tag = batch.uint(at, 2)
        name = np.frombuffer(batch.data, np.uint8).take(at[:, None] + 4 + np.arange(14), mode="clip")
        is_lte |= more & (tag == 12) & (name == _MAC_LTE).all(axis=1)
        at = at + more * (4 + batch.uint(at + 2, 2))
        more = more & (tag != 0)
    out.set_label("protocol", is_lte, "mac-lte")

    at, more = at + 3, is_lte  # past radio type, direction and RNTI type
    for _ in range(3):
        tag, value = batch.uint(at, 1), batch.uint(at + 1, 2)
        more = more & batch.holds(at, 3) & (tag >= 2) & (tag <= 4)
        out.set("lte_rnti", more & (tag == 2), value)
        out.set("lte_frame", more & (tag == 4), value >> 4)
        out.set("lte_subframe", more & (tag == 4), value & 15)
        at = at + 3 * more
    return at, np.full(len(batch), NOTHING)


@dataclass(frozen=True)
class Link:
    protocol: str
    """What a frame is called when it carries nothing that we read."""
    read: Callable[[Batch, Mask, Columns], tuple[Ints, Ints]]


LINK_TYPES = {
    0: Link("loopback", _loopback),
    1: Link("ethernet", _ethernet),
    9: Link("ppp", _ppp),
    101: Link("raw", _raw_ip),
    105: Link("802.11", _wifi),
    108: Link("loopback", _loopback),
    113: Link("linux-cooked", partial(_cooked, version=1)),
    119: Link("802.11", _prism),
    127: Link("802.11", _radiotap),
    195: Link("802.15.4", partial(read_wpan, fcs_bytes=2)),
    228: Link("raw", _raw_ip),
    229: Link("raw", _raw_ip),
    230: Link("802.15.4", partial(read_wpan, fcs_bytes=0)),
    252: Link("upper-pdu", _upper_pdu),
    253: Link("netlink", _opaque),
    270: Link("lora", _opaque),
    276: Link("linux-cooked", partial(_cooked, version=2)),
}


def read_links(batch: Batch, out: Columns) -> tuple[Ints, Ints]:
    """Where each frame's network header is, and its EtherType. A pcapng file may mix link types."""
    at, ether_type = batch.start, np.full(len(batch), NOTHING)
    for number in np.unique(batch.link_type).tolist():
        link, rows = LINK_TYPES.get(number, Link(f"link-{number}", _opaque)), batch.link_type == number
        out.set_label("protocol", rows, link.protocol)
        link_at, link_type = link.read(batch, rows, out)
        at, ether_type = np.where(rows, link_at, at), np.where(rows, link_type, ether_type)
    return at, ether_type
