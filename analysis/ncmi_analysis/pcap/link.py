"""Link layers. Each fills in its columns and says where the next header is, and of what EtherType."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ncmi_analysis.pcap.batch import Batch, Columns, Ints, Mask
from ncmi_analysis.pcap.radiotap import read_radiotap

NOTHING, IPV4, ARP, IPV6 = 0, 0x0800, 0x0806, 0x86DD

_VLAN_TAGS = (0x8100, 0x88A8)
_SNAP = 0xAAAA03
_WIFI_TYPES = {
    0x00: "association-request", 0x01: "association-response", 0x04: "probe-request",
    0x05: "probe-response", 0x08: "beacon", 0x0D: "action", 0x18: "block-ack-request", 0x19: "block-ack",
    0x1B: "rts", 0x1C: "cts", 0x1D: "ack",
}  # fmt: skip
_WIFI_CLASSES = ("management", "control", "data", "extension")
_MAC_LTE = np.frombuffer(b"mac-lte-framed", np.uint8)


def _snap(batch: Batch, at: Ints) -> Ints:
    is_snap = batch.holds(at, 8) & (batch.uint(at, 3) == _SNAP)
    return np.where(is_snap, batch.uint(at + 6, 2), NOTHING)


def _ethernet(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Ints]:
    rows = rows & batch.holds(batch.start, 14)
    out.set_address("mac_dst", rows, batch.start, 6)
    out.set_address("mac_src", rows, batch.start + 6, 6)
    at = batch.start + 12
    for _ in _VLAN_TAGS:
        at = at + 4 * np.isin(batch.uint(at, 2), _VLAN_TAGS)
    ether_type = np.where(batch.holds(at, 2), batch.uint(at, 2), NOTHING)
    is_length = ether_type <= 1500  # CsmaNetDevice in LLC mode
    return at + 2 + 8 * is_length, np.where(is_length, _snap(batch, at + 2), ether_type)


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
    title: str
    protocol: str
    """What a frame is called when it carries nothing that we read."""
    read: Callable[[Batch, Mask, Columns], tuple[Ints, Ints]]


LINK_TYPES = {
    1: Link("Ethernet", "ethernet", _ethernet),
    9: Link("PPP", "ppp", _ppp),
    101: Link("raw IP", "raw", _raw_ip),
    105: Link("802.11", "802.11", _wifi),
    127: Link("radiotap", "802.11", _radiotap),
    228: Link("IPv4", "raw", _raw_ip),
    229: Link("IPv6", "raw", _raw_ip),
    252: Link("upper PDU", "upper-pdu", _upper_pdu),
}


def read_links(batch: Batch, out: Columns) -> tuple[Ints, Ints]:
    """Where each frame's network header is, and its EtherType. A pcapng file may mix link types."""
    at, ether_type = batch.start, np.full(len(batch), NOTHING)
    for number in np.unique(batch.link_type).tolist():
        link, rows = LINK_TYPES[number], batch.link_type == number
        out.set_label("protocol", rows, link.protocol)
        link_at, link_type = link.read(batch, rows, out)
        at, ether_type = np.where(rows, link_at, at), np.where(rows, link_type, ether_type)
    return at, ether_type
