import contextlib
import gzip
import io
import random
import struct
import subprocess
import warnings

import pandas as pd
import pytest

from ncmi_analysis import TraceError, TraceWarning, read_pcap
from ncmi_analysis.pcap import records
from tests.analysis import helpers as make
from tests.analysis.helpers import MAC_A, MAC_B, ipv4, ipv6, pcap, saved, snap, udp, wifi

PACKET = ipv4(udp())
TCP = ipv4(struct.pack(">HHIIHHHH", 49153, 5001, 0, 0, 0x5002, 100, 0, 0), protocol=6)
ARP = struct.pack(">HHBBH", 1, 0x800, 6, 4, 1) + MAC_A + bytes(14)
INNER = ipv4(udp(), source="7.0.0.2", destination="1.0.0.2")
TUNNELLED = ipv4(udp(struct.pack(">BBHII", 0x32, 0xFF, len(INNER) + 4, 1, 0) + INNER, 2152, 2152))
ACK = b"\xd4\0\0\0" + MAC_B + bytes(4)
MCH = b"\0\x0c\0\x10mac-lte-framed\0\0\0\0\0\0\x01\x01\x06\x02\xff\xfd\x04\x06\x47\x01\x21\x02\x1f\0a\0"

# For each link type, frames with the protocol that they carry.
SAMPLES = {
    make.ETHERNET: [
        ("udp", MAC_B + MAC_A + b"\x08\x00" + PACKET),
        ("tcp", MAC_B + MAC_A + b"\x81\x00\0\x05\x08\x00" + TCP),
        ("udp", MAC_B + MAC_A + struct.pack(">H", len(snap(PACKET))) + snap(PACKET)),
        ("udp", MAC_B + MAC_A + b"\x86\xdd" + ipv6(udp())),
        ("arp", MAC_B + MAC_A + b"\x08\x06" + ARP),
        ("ethernet", MAC_B + MAC_A + b"\x88\xb5" + bytes(46)),
    ],
    make.PPP: [
        ("udp", b"\0\x21" + TUNNELLED),
        ("tcp", b"\xff\x03\0\x21" + TCP),
        ("udp", b"\0\x57" + ipv6(udp())),
    ],
    make.RAW_IP: [
        ("udp", ipv4(udp(), options=b"\x01" * 4)),
        ("udp", ipv4(b"the rest of it", fragment=100)),
        ("icmp", ipv4(b"\x08" + bytes(7), protocol=1)),
        ("udp", ipv6(b"\x11\0\x01\x04\0\0\0\0" + udp(), protocol=0)),
        *(("udp", make.to_our_port(datagram)) for datagram in make.DATAGRAMS.values()),
    ],
    make.WIFI: [
        ("udp", wifi(snap(PACKET))),
        ("tcp", wifi(snap(TCP), qos=True, retry=True, sequence=4095)),
        ("arp", wifi(snap(ARP, 0x0806))),
        ("802.11", ACK),
    ],
    make.RADIOTAP: [
        ("udp", make.radiotap(wifi(snap(PACKET)))),
        ("udp", make.radiotap(wifi(snap(PACKET)), signal_dbm=-61)),
        ("udp", make.radiotap(wifi(snap(PACKET), qos=True), signal_dbm=-70, ht_mcs=3)),
        ("802.11", make.radiotap(ACK, signal_dbm=-80)),
    ],
    make.LOOPBACK: [
        ("udp", b"\2\0\0\0" + PACKET),
        ("tcp", b"\0\0\0\2" + TCP),
        *(("udp", struct.pack("<I", family) + ipv6(udp())) for family in (24, 28, 30)),
        ("loopback", b"\x63\0\0\0" + PACKET),
    ],
    **{
        link_type: [
            ("udp", make.cooked(0x0800, PACKET, version=version)),
            ("udp", make.cooked(0x86DD, ipv6(udp()), version=version, hardware=0xFFFE, address=b"")),
            ("tcp", make.cooked(0x8100, b"\0\x05\x08\0" + TCP, version=version)),
            ("udp", make.cooked(4, snap(PACKET), version=version)),
            ("arp", make.cooked(0x0806, ARP, version=version)),
            ("linux-cooked", make.cooked(0x88B5, PACKET, version=version)),
        ]
        for version, link_type in ((1, make.COOKED), (2, make.COOKED_2))
    },
    make.PRISM: [
        ("udp", make.prism(wifi(snap(PACKET)))),
        ("802.11", make.prism(ACK, ">")),
        ("udp", wifi(snap(PACKET))),
    ],
    make.NETLINK: [("netlink", make.cooked(0, struct.pack("<IHH8x", 16, 1, 0), hardware=824, address=b""))],
    make.LORA: [("lora", struct.pack(">HHIBB4xB", 0, 15, 868_100_000, 1, 7, 0x12) + b"data")],
    make.UPPER_PDU: [("mac-lte", MCH)],
}


def sample(link_type=make.RADIOTAP, times=1, **spelling):
    return pcap(link_type, [frame for _, frame in SAMPLES[link_type]] * times, **spelling)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """All the samples in one pcapng file, written by Wireshark's own tool."""
    folder = tmp_path_factory.mktemp("mixed")
    parts = [saved(folder, sample(link_type), f"{link_type}.pcap") for link_type in SAMPLES]
    make.wireshark_tool("mergecap", "-a", "-F", "pcapng", "-w", folder / "all.pcapng", *parts)
    return folder / "all.pcapng"


def test_every_link_type_reads_as_in_tshark(mixed):
    table = read_pcap(mixed)
    assert table["protocol"].tolist() == [name for frames in SAMPLES.values() for name, _ in frames]
    make.assert_same_as_tshark(table, mixed)


def test_pcap_reads_like_pcapng(mixed):
    parts = pd.concat([read_pcap(mixed.with_name(f"{number}.pcap")) for number in SAMPLES], ignore_index=True)
    pd.testing.assert_frame_equal(parts.drop(columns="frame"), read_pcap(mixed).drop(columns="frame"))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("nanoseconds", "first_ns"), [(False, 250_001_000), (True, 250_001)])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_byte_order_resolution_and_gzip(tmp_path, order, nanoseconds, first_ns, pack):
    table = read_pcap(saved(tmp_path, pack(sample(order=order, nanoseconds=nanoseconds))))
    assert table["time_ns"].tolist() == [first_ns + second * 10**9 for second in range(4)]
    assert table["time_s"][0] == first_ns / 1e9
    assert table["signal_dbm"].tolist()[1:] == [-61, -70, -80]


def test_pcapng_keeps_nanoseconds(tmp_path):
    path = saved(tmp_path, sample(nanoseconds=True))
    make.wireshark_tool("editcap", "-F", "pcapng", "-a", "2:a comment", path, tmp_path / "saved.pcapng")
    pd.testing.assert_frame_equal(read_pcap(tmp_path / "saved.pcapng"), read_pcap(path))


def test_fields_beyond_addresses(tmp_path):
    frames = read_pcap(saved(tmp_path, sample(make.WIFI)))
    assert frames["wifi_type"].tolist() == ["data", "data", "data", "ack"]
    assert frames["wifi_retry"].tolist() == [False, True, False, False]
    assert frames["ip_bytes"][0] == 32
    tunnel = read_pcap(saved(tmp_path, sample(make.PPP)))
    assert tunnel.loc[0, ["src", "inner_src", "inner_dst"]].tolist() == ["10.0.0.1", "7.0.0.2", "1.0.0.2"]
    vht = read_pcap(saved(tmp_path, pcap(make.RADIOTAP, [make.radiotap(ACK, vht_mcs=8)])))
    assert vht.loc[0, ["wifi_mcs", "rate_mbps"]].tolist() == [8, 78]


def test_ncmi_fields_are_there_only_for_our_frames(tmp_path):
    foreign = [make.to_our_port(b"XX" + make.DATAGRAMS["poll"][2:]), ipv4(udp(make.DATAGRAMS["poll"]))]
    frames = [*map(make.to_our_port, make.DATAGRAMS.values()), *foreign]
    table = read_pcap(saved(tmp_path, pcap(make.RAW_IP, frames))).filter(like="ncmi_")
    assert table["ncmi_kind"][:5].tolist() == list(make.DATAGRAMS)
    assert table["ncmi_sender"][:5].tolist() == [-1, 2, -1, 4, -1]
    assert table.iloc[0].tolist() == ["original", 77, -1, 10, 3, 7]
    assert table["ncmi_index"].count() == 1
    assert table[5:].isna().all(axis=None)


def test_a_snapshot_length_keeps_the_true_length_and_borrows_nothing_from_the_next_frame(tmp_path):
    path = saved(tmp_path, pcap(make.RAW_IP, [PACKET] * 2))
    make.wireshark_tool("editcap", "-F", "pcap", "-s", "22", path, tmp_path / "short.pcap")
    table = read_pcap(tmp_path / "short.pcap")
    assert table.loc[0, ["length", "dst"]].tolist() == [32, "10.0.0.2"]
    assert table["dst_port"].isna().all()


def test_no_frames_give_the_usual_columns(tmp_path):
    usual = read_pcap(saved(tmp_path, sample())).iloc[:0]
    path = saved(tmp_path, pcap(make.ETHERNET, []))
    pd.testing.assert_frame_equal(read_pcap(path), usual)
    assert [chunk.shape for chunk in read_pcap(path, chunksize=5)] == [usual.shape]


@pytest.mark.parametrize("form", ["pcap", "pcapng"])
def test_chunks_join_into_the_whole_wherever_reads_end(tmp_path, monkeypatch, form):
    path = tmp_path / "long"
    make.wireshark_tool("editcap", "-F", form, saved(tmp_path, sample(times=6)), path)
    whole = read_pcap(path)
    monkeypatch.setattr(records, "READ_BYTES", 333)
    chunks = list(read_pcap(path, chunksize=10))
    assert list(map(len, chunks)) == [10, 10, 4]
    pd.testing.assert_frame_equal(pd.concat(chunks), whole)


def test_a_chunk_comes_before_the_rest_of_the_file_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "READ_BYTES", 500)
    chunks = read_pcap(saved(tmp_path, sample(times=6) + b"\xff" * 16), chunksize=4)
    assert len(next(chunks)) == 4
    with pytest.raises(TraceError, match="frame 25 claims"):
        list(chunks)


def test_a_capture_that_is_cut_off_gives_its_whole_frames(tmp_path, mixed):
    total = sum(map(len, SAMPLES.values()))
    for data, frames in (
        (sample()[:-1], 3),
        (sample() + bytes(7), 4),
        (gzip.compress(sample(), 0)[:-20], 3),
        (mixed.read_bytes()[:-9], total - 1),
    ):
        with pytest.warns(TraceWarning, match=f"cut off; read its {frames} whole frames"):
            assert len(read_pcap(saved(tmp_path, data))) == frames


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (make.pcapng([1], [], (2, 0)), "pcapng version 2.0 is not supported"),
        (b"", "the file is empty"),
        (b'<?xml version="1.0" ?>\n<FlowMonitor/>', "the file is XML"),
        (b"frame,time\n1,2\n", "expected a pcap or pcapng capture"),
        (sample()[:20], "ends inside its file header"),
        (sample() + struct.pack("<IIII", 0, 0, 3 << 30, 3 << 30), "frame 5 claims 3,221,225,472 bytes"),
        (b"\n\r\r\n\0\0\0\xc0\x4d\x3c\x2b\x1a" + bytes(20), "claims 3,221,225,472 bytes"),
        (b"\x1f\x8b" + b"not gzip at all", "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, ncmi, data, cause):
    status, out, error = ncmi("packets", saved(tmp_path, data))
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "trace.pcap" in error
    assert cause in error


def test_an_unknown_link_type_gives_time_and_length_and_one_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "READ_BYTES", 100)
    frames = [(number, PACKET) for number in (0, 1, 2) * 3]
    path = saved(tmp_path, make.pcapng([147, make.RAW_IP, 148, 149], frames))
    with pytest.warns(TraceWarning) as caught:
        table = read_pcap(path)
    assert [str(warning.message) for warning in caught] == [
        f"{path}: link type {number} is unknown, so its frames have only a time and a length"
        for number in (147, 148)
    ]
    assert table["protocol"].tolist() == ["link-147", "udp", "link-148"] * 3
    make.assert_same_as_tshark(table, path)


def classic(version, lengths):
    return struct.pack("<IHH8xII8xII", 0xA1B2C3D4, *version, 65535, make.RAW_IP, *lengths) + PACKET


@pytest.mark.parametrize(
    "data",
    [
        *(make.pcapng([make.RAW_IP], [(0, PACKET)], version) for version in ((0, 9), (1, 1), (1, 2), (2, 0))),
        make.pcapng([make.RAW_IP], [(0, PACKET)]) + make.pcapng([make.RAW_IP], [(0, PACKET)], (2, 0)),
        *(classic(version, (32, 90)) for version in ((1, 0), (2, 3), (2, 5), (3, 0))),
        *(classic(version, (90, 32)) for version in ((2, 2), (2, 3), (543, 0))),
    ],
    ids=range(12),
)
def test_a_version_is_read_or_refused_as_in_tshark(tmp_path, data):
    path = saved(tmp_path, data)
    try:
        theirs = make.tshark(path, ["frame.len", "udp.dstport"])
    except subprocess.CalledProcessError:
        with pytest.raises(TraceError, match=r"version \d\.\d is not supported"):
            read_pcap(path)
    else:
        ours = read_pcap(path)[["length", "dst_port"]].astype(str).to_numpy().tolist()
        assert ours == [list(row.values()) for row in theirs]


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path, cause in ((tmp_path / "absent", "No such file"), (tmp_path, "Is a directory")):
        with pytest.raises(TraceError, match=cause):
            read_pcap(path)


def test_mutated_files_raise_no_other_error(tmp_path, mixed):
    rng = random.Random(5)
    originals = [mixed.read_bytes(), gzip.compress(sample(), mtime=0), *map(sample, SAMPLES)]
    tables = 0
    for _ in range(240):
        data = make.mutated(rng.choice(originals), rng)
        with warnings.catch_warnings(), contextlib.suppress(TraceError):
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", TraceWarning)
            tables += len(read_pcap(saved(tmp_path, data))) > 0
    assert 60 < tables < 240


@pytest.mark.parametrize("link_type", SAMPLES)
def test_a_mutated_frame_is_a_row_that_does_not_depend_on_its_neighbours(tmp_path, link_type):
    rng = random.Random(link_type)
    frames = [make.mutated(rng.choice(SAMPLES[link_type])[1], rng) for _ in range(2000)]
    forwards, backwards = (
        read_pcap(saved(tmp_path, pcap(link_type, frames[::step]))).loc[::step, "length":] for step in (1, -1)
    )
    assert len(forwards) == 2000
    pd.testing.assert_frame_equal(forwards, backwards.reset_index(drop=True))


def test_the_command_prints_a_table_or_csv(tmp_path, ncmi):
    path = saved(tmp_path, sample(times=300)[:-1])
    status, out, error = ncmi("packets", path)
    assert status == 0
    assert " ".join(out.splitlines()[2].split()) == "2 1.250001 92 udp 10.0.0.1 10.0.0.2 9 data 24 -61"
    assert "first 1,000 of 1,199 frames" in out
    assert error == f"ncmi: warning: {path}: the capture is cut off; read its 1199 whole frames\n"
    table = pd.read_csv(io.StringIO(ncmi("packets", path, "--csv")[1]))
    assert len(table) == 1199
    assert table.loc[1, ["time_s", "length", "protocol", "src"]].tolist() == [1.250001, 92, "udp", "10.0.0.1"]
