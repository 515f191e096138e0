"""Frames and captures built byte by byte, tshark as the second opinion on them, and small real runs."""

import csv
import ipaddress
import struct
import subprocess

from ncmi_ns3 import Scenario, simulate

SCRIPT_NAME = "<script>alert(1)<!--$x^$.bin"
MAC_A, MAC_B, EVERYONE = bytes.fromhex("000000000001"), bytes.fromhex("000000000002"), b"\xff" * 6
ETHERNET, PPP, RAW_IP, WIFI, RADIOTAP, UPPER_PDU = 1, 9, 101, 105, 127, 252
LOOPBACK, COOKED, PRISM, WPAN, NETLINK, LORA, COOKED_2 = 0, 113, 119, 195, 253, 270, 276


def udp(payload=b"data", source=4000, destination=9):
    return struct.pack(">HHHH", source, destination, 8 + len(payload), 0) + payload


def ipv4(body, protocol=17, source="10.0.0.1", destination="10.0.0.2", fragment=0, options=b""):
    size = 20 + len(options)
    head = struct.pack(">BBHHHBBH", 0x40 | size // 4, 0, size + len(body), 7, fragment, 64, protocol, 0)
    ends = ipaddress.ip_address(source).packed + ipaddress.ip_address(destination).packed
    return head + ends + options + body


def ipv6(body, protocol=17):
    ends = ipaddress.ip_address("2001:db8::1").packed + ipaddress.ip_address("ff02::1:2").packed
    return struct.pack(">IHBB", 6 << 28, len(body), protocol, 64) + ends + body


def snap(body, ether_type=0x0800):
    return b"\xaa\xaa\x03\0\0\0" + struct.pack(">H", ether_type) + body


def wifi(body, *, qos=False, retry=False, sequence=5):
    """A broadcast data frame, ending like ns-3's in a zero FCS."""
    head = bytes([0x88 if qos else 0x08, 8 * retry, 0, 0]) + EVERYONE + MAC_A + MAC_A
    return head + struct.pack("<H", sequence << 4) + b"\0\0" * qos + body + bytes(4)


def radiotap(frame, *, signal_dbm=None, ht_mcs=None, vht_mcs=None):
    """With ns-3's fields. A frame that was sent has no signal, and so a shorter header."""
    present, fields = 0b1111, struct.pack("<QBBHH", 0, 0x10, 48, 2412, 0xC0)
    if signal_dbm is not None:
        present, fields = present | 0b1100000, fields + struct.pack("bb", signal_dbm, -94)
    if ht_mcs is not None:
        present, fields = present & ~4 | 1 << 19, fields + bytes([7, 0, ht_mcs])
    if vht_mcs is not None:
        present, fields = (
            present & ~4 | 1 << 21,
            fields + struct.pack("<HBBB7x", 0x44, 0, 0, vht_mcs << 4 | 1),
        )
    return struct.pack("<HHI", 0, 8 + len(fields), present) + fields + frame


def prism(frame, order="<"):
    """At 11 Mb/s, the eighth of the ten items and the only one supplied."""
    items = [struct.pack(order + "IHHI", item << 16 | 0x44, item != 8, 4, 22) for item in range(1, 11)]
    return struct.pack(order + "II16s", 0x44, 144, b"wlan0") + b"".join(items) + frame


def cooked(ether_type, body, *, version=1, hardware=1, address=MAC_A):
    if version == 1:
        return struct.pack(">HHH8sH", 0, hardware, len(address), address, ether_type) + body
    return struct.pack(">HHIHBB8s", ether_type, 0, 2, hardware, 0, len(address), address) + body


def ncmi(kind, body=b"", *, sender=0xFFFF, size=10, generation=3):
    return b"NC" + struct.pack(">BBIHHI", 1, kind, 77, sender, size, generation) + body


HOLDING = bytes([0b0000_0110, 0b10, 0b0000_0100, 0b10])  # wants 1, 2 and 9; unseen 2 and 9
DATAGRAMS = {
    "original": ncmi(1, b"\0\x07payload"),
    "xor": ncmi(2, HOLDING + b"\0\x02\x00\x04payload", sender=2),
    "coded": ncmi(3, bytes(range(10)) + b"payload"),
    "status": ncmi(4, struct.pack(">QIIBBI", 123456, 2, 9, 1, 1, 2) + HOLDING, sender=4),
    "poll": ncmi(5),
}


def to_our_port(datagram):
    return ipv4(udp(datagram, 46000, 46000))


def pcap(link_type, frames, *, order="<", nanoseconds=False):
    """Frame i is stamped i seconds and 250,001 ticks."""
    magic = 0xA1B23C4D if nanoseconds else 0xA1B2C3D4
    parts = [struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, link_type)]
    for second, frame in enumerate(frames):
        parts += struct.pack(order + "IIII", second, 250_001, len(frame), len(frame)), frame
    return b"".join(parts)


def pcapng(link_types, frames, version=(1, 0)):
    """One section. Each frame comes with the number of its interface."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack("<I", len(body) + 12)
        return struct.pack("<I", kind) + size + body + size

    blocks = [block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, *version, -1))]
    blocks += [block(1, struct.pack("<HHI", link_type, 0, 65535)) for link_type in link_types]
    blocks += [
        block(6, struct.pack("<5I", number, 0, 7, len(frame), len(frame)) + frame) for number, frame in frames
    ]
    return b"".join(blocks)


def saved(folder, data, name="trace.pcap"):
    path = folder / name
    path.write_bytes(data)
    return path


def wireshark_tool(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout


def tshark(path, fields, *options):
    """A dict per frame."""
    asked = [part for field in fields for part in ("-e", field)]
    lines = wireshark_tool("tshark", "-n", "-r", path, "-T", "fields", *asked, *options).splitlines()
    return [dict(zip(fields, line.split("\t"), strict=True)) for line in lines]


_TSHARK_FIELDS = {
    "frame": ["frame.number"],
    "length": ["frame.len"],
    "src": ["ip.src", "ipv6.src"],
    "dst": ["ip.dst", "ipv6.dst"],
    "src_port": ["udp.srcport", "tcp.srcport"],
    "dst_port": ["udp.dstport", "tcp.dstport"],
    "mac_src": ["eth.src", "wlan.ta", "sll.src.eth"],
    "mac_dst": ["eth.dst", "wlan.ra"],
    "wifi_sequence": ["wlan.seq"],
    "rate_mbps": ["wlan_radio.data_rate"],
    "frequency_mhz": ["radiotap.channel.freq"],
    "signal_dbm": ["radiotap.dbm_antsignal"],
    "noise_dbm": ["radiotap.dbm_antnoise"],
    "wifi_bad_fcs": ["radiotap.flags.badfcs"],
    "lte_rnti": ["mac-lte.rnti"],
    "lte_frame": ["mac-lte.sfn"],
    "lte_subframe": ["mac-lte.subframe"],
}


def assert_same_as_tshark(table, path):
    fields = ["frame.time_epoch", *(field for choices in _TSHARK_FIELDS.values() for field in choices)]
    theirs = tshark(path, fields, "-E", "occurrence=f", "-o", "ip.defragment:FALSE")
    assert table["time_ns"].tolist() == [int(row["frame.time_epoch"].replace(".", "")) for row in theirs]
    for column, choices in _TSHARK_FIELDS.items():
        cells = table[column].astype("Int8") if column == "wifi_bad_fcs" else table[column]
        ours = cells.astype("string").fillna("").str.removesuffix(".0").tolist()
        assert ours == ["".join(row[field] for field in choices) for row in theirs], column


def mutated(data, rng):
    """With a few bytes changed, removed or added, or the end cut off."""
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, how = rng.randrange(len(data) + 1), rng.random()
        if how < 0.7:
            data[at : at + 1] = [rng.choice([0, 255, rng.randrange(256)])]
        elif how < 0.9:
            data[at : at + rng.randrange(9)] = rng.randbytes(rng.randrange(9))
        else:
            del data[at:]
    return bytes(data)


def simulated(folder, values, **options):
    small = Scenario(
        schemes=["batch"],
        content={"packets": 40, "generation": 16},
        devices={"count": 3},
        cellular={"loss": 0.4},
        repair={"give_up_s": 0.5, "blind_rounds": 2},
    )
    simulate(small.with_values(values), folder, report=False, **options)
    return folder


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def save_rows(path, rows, encoding="utf-8", delimiter=","):
    with path.open("w", newline="", encoding=encoding) as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
