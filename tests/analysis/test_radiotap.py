import itertools
import random
import struct

import pandas as pd
import pytest

from ncmi_analysis import read_pcap
from tests.analysis.helpers import RADIOTAP, ipv4, mutated, pcap, saved, snap, tshark, udp, wifi

FRAME = wifi(snap(ipv4(udp())), qos=True)
TLVS, MORE = 1 << 28, 1 << 31


def framed(bitmaps, fields):
    body = struct.pack(f"<{len(bitmaps)}I", *bitmaps) + fields
    return struct.pack("<HH", 0, 4 + len(body)) + body + FRAME


def he(mcs, width=0, guard=0, streams=1, *, form=0, dcm=0, stbc=0, flags=0x10):
    words = 0x4260 | form, 2, mcs << 8 | dcm << 12 | stbc << 15, 0, width | guard << 4, streams
    return framed([2 | 1 << 23], struct.pack("<Bx6H", flags, *words))


def user(mcs, count, captured=True):
    return 0x12 | captured << 7 | mcs << 20 | count << 24


def tlvs(users, unit=3, guard=0, width=0, punctured=0):
    usig = struct.pack("<HH3I", 33, 12, 2 | width << 15, 0x40 | punctured << 9, 0x3EC0)
    known = 4 if unit is None else 0x40_0004
    eht = struct.pack(f"<3I28x{len(users)}I", known, guard << 7, unit or 0, *users)
    return usig + struct.pack("<HH", 34, len(eht)) + eht


def eht(*users, **settings):
    """As Linux lays it out, after a signal and a number for each of two antennas."""
    antenna, again = 1 << 5 | 1 << 11, MORE | 1 << 29
    fields = struct.pack("BbbBbB2x", 0x10, -50, -51, 0, -52, 1) + tlvs(users, **settings)
    return framed([0x22 | again, antenna | again, antenna | TLVS], fields)


def from_ns3(timer_at, tlv_alignment=None):
    """A received frame: at 24 Mb/s, or with TLVs, at MCS 13 over 160 MHz with two streams."""
    bitmaps = [0x6B | TLVS | MORE, 6] if tlv_alignment else [0x6F]
    fields = bytes(timer_at - 4 - 4 * len(bitmaps))
    fields += struct.pack("<QBBHHbb", 2_000_000, 0x10, 0 if tlv_alignment else 48, 5250, 0x140, -61, -94)
    if tlv_alignment:
        fields += bytes(-(12 + len(fields)) % tlv_alignment) + tlvs([user(13, 2)], unit=6)
    return framed(bitmaps, fields)


def read(tmp_path, frames):
    return read_pcap(saved(tmp_path, pcap(RADIOTAP, frames)))


def test_he_and_failed_fcs_are_as_in_tshark(tmp_path):
    cases = itertools.product(range(12), range(4), range(3), (1, 2))
    table = read(tmp_path, [he(*case, flags=0x50 if case[0] % 2 else 0x10) for case in cases])
    fields = ["radiotap.he.data_3.data_mcs", "radiotap.flags.badfcs", "wlan_radio.data_rate"]
    mcs, failed, rates = zip(*(row.values() for row in tshark(tmp_path / "trace.pcap", fields)), strict=True)
    assert table["wifi_mcs"].tolist() == [int(text, 0) for text in mcs]
    assert table["wifi_bad_fcs"].tolist() == [text in ("1", "True") for text in failed]
    # tshark multiplies a rate that it has rounded to a tenth.
    assert table["rate_mbps"].tolist() == pytest.approx(list(map(float, rates)), abs=0.25)


# The rates are those of the standard's tables.
RATES = [
    (he(5), 5, 68.8),
    (he(11, width=3, streams=8), 11, 9607.8),
    (he(0, width=4, form=2), 0, 0.9),
    (he(7, width=6, guard=2, form=3), 7, 31.9),
    (he(11, width=9, form=2), 11, 600.4),
    (he(4, dcm=1), 4, 25.8),
    (he(5, streams=2, stbc=1), 5, 68.8),
    (eht(user(13, 0)), 13, 172.1),
    (eht(user(13, 1), unit=7), 13, 5764.7),
    (eht(user(12, 0), unit=5, guard=2), 12, 551.3),
    (eht(user(0, 0), unit=10), 0, 25.8),
    (eht(user(15, 0)), 15, 4.3),
    (eht(user(14, 0), unit=5), 14, 8.6),
    (eht(user(2, 3, captured=False), user(13, 0)), 13, 172.1),
    (eht(user(13, 0), unit=None, width=4), 13, 2882.4),
]


def test_rates_are_those_of_the_standard(tmp_path):
    frames, mcs, rates = zip(*RATES, strict=True)
    table = read(tmp_path, frames)
    assert table["wifi_mcs"].tolist() == list(mcs)
    assert table["rate_mbps"].tolist() == pytest.approx(rates, abs=0.051)
    assert set(table["dst_port"]) == {9}


def test_a_rate_that_the_header_does_not_settle_is_missing(tmp_path):
    old_ns3 = framed([1 << 23], struct.pack("<6H", 0x220, 6, 0, 0, 0, 0))
    punctured = eht(user(5, 0), unit=None, width=2, punctured=1)
    frames = [he(5, streams=0), he(5, guard=3), he(5, width=12), he(5, dcm=1), punctured, old_ns3]
    table = read(tmp_path, frames)
    assert table["rate_mbps"].isna().all()
    assert table["wifi_mcs"].tolist() == [5] * 5 + [pd.NA]
    assert table["stream_rate_mbps"].dropna().round(1).to_dict() == {0: 68.8}
    assert table["wifi_bad_fcs"][5] is pd.NA


def test_the_command_shows_the_mcs_where_there_is_no_rate(tmp_path, ncmi):
    _, out, _ = ncmi("packets", saved(tmp_path, pcap(RADIOTAP, [he(5, streams=0)])))
    assert [line.split()[-2:] for line in out.splitlines()] == [
        ["wifi_mcs", "stream_rate_mbps"],
        ["5", "68.8235"],
    ]


@pytest.mark.parametrize(
    ("frame", "rate_mbps"),
    [
        pytest.param(from_ns3(12, 8), 2882.4, id="3.44, 802.11be"),
        pytest.param(from_ns3(14, 8), 2882.4, id="3.46, 802.11be"),
        pytest.param(from_ns3(16, 4), 2882.4, id="3.47, 802.11be"),
        pytest.param(from_ns3(14), 24, id="3.46"),
        pytest.param(from_ns3(8), 24, id="3.47"),
    ],
)
def test_each_layout_of_ns3(tmp_path, frame, rate_mbps):
    row = read(tmp_path, [frame]).loc[
        0, ["rate_mbps", "frequency_mhz", "signal_dbm", "noise_dbm", "dst_port"]
    ]
    assert row.tolist() == pytest.approx([rate_mbps, 5250, -61, -94, 9], abs=0.05)


def test_a_mutated_header_does_not_depend_on_its_neighbours(tmp_path):
    rng = random.Random(1)
    originals = [from_ns3(12, 8), from_ns3(14), *(frame for frame, _, _ in RATES)]
    frames = [mutated(rng.choice(originals), rng) for _ in range(4000)]
    forwards, backwards = (read(tmp_path, frames[::step]).loc[::step, "length":] for step in (1, -1))
    pd.testing.assert_frame_equal(forwards, backwards.reset_index(drop=True))
