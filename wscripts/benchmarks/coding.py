"""Coding 32 packets of 1 KiB into 32 coded packets, beside ISA-L and galois. Needs Debian's libisal2.

Ours is timed as the protocol uses it: a call from Python for each coded packet, which also codes the
coefficients. ISA-L makes all 32 in one call, from tables that it has been allowed to prepare beforehand.
"""

import ctypes
import random
import timeit
from collections.abc import Callable

import galois
import numpy as np

from ncmi_ns3.coding.native import NativeDecoder, supported_kernels

PACKETS, PACKET_BYTES = 32, 1024
ROUNDS = 40

Coder = Callable[[], object]


def measure() -> list[tuple[str, str, str, float]]:
    best = supported_kernels()[0]
    seconds = _time_all()
    what = f"Coding 32 packets of 1 KiB ({best} kernel)"
    return [
        (what, "ISA-L", "≥ 0.8× its speed", seconds["ISA-L"] / seconds[best]),
        (what, "galois", "≥ 100× its speed", seconds["galois"] / seconds[best]),
    ]


def _time_all() -> dict[str, float]:
    rng = random.Random(1)
    payloads = rng.randbytes(PACKETS * PACKET_BYTES)
    matrix = [rng.randbytes(PACKETS) for _ in range(PACKETS)]
    coders = {"ISA-L": _isal(matrix, payloads), "galois": _galois(matrix, payloads)}
    if "avx2" in supported_kernels():  # what ISA-L would do on a processor with nothing better
        coders["ISA-L avx2"] = _isal(matrix, payloads, "ec_encode_data_avx2")
    coders |= {kernel: _native(matrix, payloads, kernel) for kernel in supported_kernels()}
    if len({coded for _, coded in coders.values()}) != 1:
        raise SystemExit("the coders disagree")

    # In turns, so that a busy spell of the machine falls on all alike.
    seconds = dict.fromkeys(coders, float("inf"))
    for _ in range(ROUNDS):
        for name, (code, _) in coders.items():
            calls = 1 if name == "galois" else 50
            seconds[name] = min(seconds[name], timeit.timeit(code, number=calls) / calls)
    return seconds


def _native(matrix: list[bytes], payloads: bytes, kernel: str) -> tuple[Coder, bytes]:
    source = NativeDecoder(PACKETS, PACKET_BYTES, kernel)
    source.load(payloads)

    def code() -> list[bytes]:
        return [source.combine(weights) for weights in matrix]

    return code, b"".join(row[PACKETS:] for row in code())


def _galois(matrix: list[bytes], payloads: bytes) -> tuple[Coder, bytes]:
    field = galois.GF(256)
    weights, packets = (
        field(np.frombuffer(raw, np.uint8).reshape(PACKETS, -1)) for raw in (b"".join(matrix), payloads)
    )
    return lambda: weights @ packets, (weights @ packets).tobytes()


def _isal(matrix: list[bytes], payloads: bytes, function: str = "ec_encode_data") -> tuple[Coder, bytes]:
    try:
        isal = ctypes.CDLL("libisal.so.2")
    except OSError:
        raise SystemExit("ISA-L is not installed: apt-get install libisal2") from None
    tables = ctypes.create_string_buffer(32 * PACKETS * PACKETS)
    isal.ec_init_tables(PACKETS, PACKETS, b"".join(matrix), tables)
    packets, coded = _aligned(payloads), _aligned(bytes(len(payloads)))
    sources, targets = (
        (ctypes.c_void_p * PACKETS)(*(row.ctypes.data for row in rows)) for rows in (packets, coded)
    )

    encode = getattr(isal, function)

    def code() -> object:
        encode(PACKET_BYTES, PACKETS, PACKETS, tables, sources, targets)
        return packets, coded  # which also keeps them alive

    code()
    return code, coded.tobytes()


def _aligned(data: bytes) -> np.ndarray:
    """Packets that start on a cache line, as ISA-L likes them."""
    room = np.zeros(len(data) + 64, np.uint8)
    rows = room[-room.ctypes.data % 64 :][: len(data)]
    rows[:] = np.frombuffer(data, np.uint8)
    return rows.reshape(PACKETS, PACKET_BYTES)


if __name__ == "__main__":
    times = _time_all()
    for name, seconds in times.items():
        print(f"{name:11}{seconds * 1e6:9.1f} µs{times['ISA-L'] / seconds:8.3f}× ISA-L's speed")
