"""``read_pcap`` beside ``tshark -T fields``, on a radiotap capture of WiFi repairs and statuses.

Each reader runs in a fresh process, so ours pays for importing pandas; it also fills all its columns, where
tshark prints twelve. Growth is timed without the imports, which would flatter it. The larger
capture takes 1.3 GB of temporary space.
"""

import io
import random
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from ncmi_analysis import read_pcap

FRAMES, GROWTH, ROUNDS = 200_000, 10, 3
FIELDS = {
    "time_s": "frame.time_epoch",
    "length": "frame.len",
    "src": "ip.src",
    "dst": "ip.dst",
    "src_port": "udp.srcport",
    "dst_port": "udp.dstport",
    "mac_src": "wlan.ta",
    "mac_dst": "wlan.ra",
    "wifi_sequence": "wlan.seq",
    "rate_mbps": "radiotap.datarate",
    "frequency_mhz": "radiotap.channel.freq",
    "signal_dbm": "radiotap.dbm_antsignal",
}
_READ = """
import sys, timeit
from ncmi_analysis import read_pcap
print(timeit.timeit(lambda: read_pcap(sys.argv[1]), number=1))
"""


def measure() -> list[tuple[str, str, str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.pcap"), Path(folder, "large.pcap")
        _write_capture(small, FRAMES)
        _write_capture(large, FRAMES * GROWTH)
        tshark = ["tshark", "-n", f"-r{small}", "-T", "fields", *(f"-e{field}" for field in FIELDS.values())]
        rounds = []
        # In turns, so that a busy spell of the machine falls on all alike.
        for _ in range(ROUNDS):
            tshark_s, printed = _run(*tshark)
            ours_s, reading_small = _run(sys.executable, "-c", _READ, small)
            _, reading_large = _run(sys.executable, "-c", _READ, large)
            rounds.append((tshark_s, ours_s, float(reading_small), float(reading_large)))
        theirs = pd.read_csv(io.StringIO(printed), sep="\t", names=list(FIELDS))
        pd.testing.assert_frame_equal(read_pcap(small)[list(FIELDS)], theirs, check_dtype=False)
    tshark_s, ours_s, small_s, large_s = map(min, zip(*rounds, strict=True))
    return [
        (f"Reading {FRAMES:,} WiFi frames", "tshark -T fields", "≥ 2× its speed", tshark_s / ours_s),
        (
            f"Reading {FRAMES * GROWTH:,} frames",
            f"{FRAMES:,} frames",
            "about 10× the time",
            large_s / small_s,
        ),
    ]


def _run(*command: str | Path) -> tuple[float, str]:
    start = time.perf_counter()
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, printed


def _write_capture(path: Path, count: int) -> None:
    rng = random.Random(1)
    frames = [_frame(sequence, rng) for sequence in range(4096)]
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 127))
        for number in range(count):
            frame = frames[number % len(frames)]
            file.write(struct.pack("<IIII", *divmod(number * 700, 10**6), len(frame), len(frame)) + frame)


def _frame(sequence: int, rng: random.Random) -> bytes:
    device = rng.randrange(50)
    kind, body_bytes = rng.choice([(3, 8 + 32 + 1024), (4, 30)])
    datagram = struct.pack(">2sBBIHHI", b"NC", 1, kind, 7, device, 32, sequence) + rng.randbytes(body_bytes)
    udp = struct.pack(">HHHH", 46000, 46000, 8 + len(datagram), 0) + datagram
    ip = struct.pack(">BxHH2xBB2x8B", 0x45, 20 + len(udp), sequence, 64, 17, 10, 2, 0, device + 1, *[255] * 4)
    address = (device + 1).to_bytes(6)
    mac = b"\x08\0\0\0" + b"\xff" * 6 + address * 2 + struct.pack("<H", sequence << 4)
    radiotap = struct.pack("<HHIQBBHHbb", 0, 24, 0x6F, 0, 0x10, 48, 2412, 0xC0, -40 - device, -94)
    return radiotap + mac + b"\xaa\xaa\x03\0\0\0\x08\0" + ip + udp + bytes(4)


if __name__ == "__main__":
    for what, baseline, target, ratio in measure():
        print(f"{what}, against {baseline}: {ratio:.1f}× (target {target})")
