import itertools
import random
import struct

import pandas as pd

from ncmi_analysis import read_pcap
from tests.analysis.helpers import WPAN, ipv6, mutated, pcap, saved, tshark, udp

WITHOUT_FCS = 230
SOURCES = {0: b"", 2: b"\1\0", 3: bytes(range(0x81, 0x89))}
DESTINATIONS = {0: b"", 2: b"\2\xab", 3: bytes(range(0xF1, 0xF9))}
INLINE = bytes.fromhex("ff0512b8a1a2a3a4a5a6a7a8a9aaabac")
SHORTEST = b"\x7e\x33\xf3\x12\0\0data"
FIELDS = {"src": "ipv6.src", "dst": "ipv6.dst", "src_port": "udp.srcport", "dst_port": "udp.dstport"}


def wpan(payload, src=2, dst=2, *, control=0x41, pans=(1, 0)):
    head = struct.pack("<HB", control | dst << 10 | src << 14, 7)
    return head + b"\xcd\xab" * pans[0] + DESTINATIONS[dst] + b"\xcd\xab" * pans[1] + SOURCES[src] + payload


def compressed_frames():
    """Every stateless form of each address, behind every form of what comes before and after them."""
    transports = [
        udp(),
        b"\xf0\x12\x34\0\x09\0\0",
        b"\xf1\x12\x34\x09\0\0",
        b"\xf2\x12\0\x09\0\0",
        b"\xf3\x12\0\0",
    ]
    transports.append(b"\xe1\x06\x01\x04\0\0\0\0" + transports[-1])
    for traffic, src, dst, link, transport in itertools.product(
        range(4), range(4), range(8), (2, 3), transports
    ):
        inline_next, hops = transport == udp(), (src + dst) % 4
        head = bytes([0x60 | traffic << 3 | 4 * (not inline_next) | hops, src << 4 | dst // 4 << 3 | dst % 4])
        head += bytes((4, 3, 1, 0)[traffic]) + b"\x11" * inline_next + b"\x40" * (hops == 0)
        addresses = INLINE[::-1][: (16, 8, 2, 0)[src]] + INLINE[: (16, 8, 2, 0, 16, 6, 4, 1)[dst]]
        yield wpan(head + addresses + transport + b"data", link, 5 - link)


def texts(table, columns):
    return table[list(columns)].astype("string").fillna("").to_numpy().tolist()


def test_link_addresses_are_tsharks(tmp_path):
    frames = [wpan(b"\0\0", src, dst) for src in (2, 3) for dst in (2, 3)]
    frames += [
        wpan(b"\0\0", control=0x01, pans=(1, 1)),
        wpan(bytes(4), 2, 0, control=0x00, pans=(0, 1)),  # a beacon
        wpan(b"", 0, 0, control=0x02, pans=(0, 0)),  # an acknowledgement
        wpan(b"\0\0", 3, 3, control=0x2001, pans=(1, 0)),  # these four by the 2015 edition
        wpan(b"\0\0", 3, 3, control=0x2041, pans=(0, 0)),
        wpan(b"\0\0", 2, 3, control=0x2041, pans=(1, 0)),
        wpan(b"\0\0", 0, 2, control=0x2041, pans=(0, 0)),
    ]
    path = saved(tmp_path, pcap(WPAN, [frame + b"\0\0" for frame in frames]))
    theirs = tshark(path, ["wpan.src16", "wpan.src64", "wpan.dst16", "wpan.dst64"])
    assert texts(read_pcap(path), ["protocol", "mac_src", "mac_dst"]) == [
        ["802.15.4", *(row[f"wpan.{end}16"] or row[f"wpan.{end}64"] for end in ("src", "dst"))]
        for row in theirs
    ]


def test_6lowpan_addresses_and_ports_are_tsharks(tmp_path):
    frames = [
        *compressed_frames(),
        wpan(b"\x41" + ipv6(udp())),
        wpan(b"\xb5\x12\x34\x56\x78\x50\x01" + SHORTEST),  # through a mesh, as a broadcast
        wpan(b"\x8f\x20" + INLINE + SHORTEST),
        wpan(b"\x7e\x43" + SHORTEST[2:]),  # from the unspecified address
    ]
    path = saved(tmp_path, pcap(WITHOUT_FCS, frames))
    table = read_pcap(path)
    theirs = tshark(path, FIELDS.values(), "-d", "wpan.panid==0xabcd,6lowpan")
    assert texts(table, FIELDS) == [list(row.values()) for row in theirs]
    assert set(table["protocol"]) == {"udp"}


def test_what_a_frame_does_not_hold_is_missing(tmp_path):
    frames = [
        wpan(b"\x7e\x77" + SHORTEST[2:]),  # both prefixes from a context
        wpan(b"\xc1\0\0\1" + SHORTEST),  # a first fragment
        wpan(b"\xe1\0\0\1\x08" + SHORTEST),
        wpan(SHORTEST, control=0x49),  # encrypted
        wpan(b"\x7e\x33\xf3"),  # the FCS is not the ports
    ]
    table = read_pcap(saved(tmp_path, pcap(WPAN, [frame + b"\0\0" for frame in frames])))
    assert texts(table, ["protocol", "src", "dst_port"]) == [
        ["udp", "", "61618"],
        ["udp", "fe80::ff:fe00:1", "61618"],
        ["6lowpan", "", ""],
        ["802.15.4", "", ""],
        ["udp", "fe80::ff:fe00:1", ""],
    ]


def test_a_mutated_frame_does_not_depend_on_its_neighbours(tmp_path):
    rng = random.Random(1)
    frames = [mutated(frame, rng) for frame in [*compressed_frames()] * 3]
    forwards, backwards = (
        read_pcap(saved(tmp_path, pcap(WPAN, frames[::step]))).loc[::step, "length":] for step in (1, -1)
    )
    pd.testing.assert_frame_equal(forwards, backwards.reset_index(drop=True))
