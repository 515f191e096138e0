"""The radiotap header: a bitmap of fields, each aligned to its own size (radiotap.org)."""

import numpy as np
from numpy.typing import NDArray

from ncmi_analysis.pcap.batch import Batch, Columns, Ints, Mask

# Alignment and size of the fields up to VHT, in bit order.
_FIELDS = (
    (8, 8), (1, 1), (1, 1), (2, 4), (2, 2), (1, 1), (1, 1), (2, 2), (2, 2), (2, 2),
    (1, 1), (1, 1), (1, 1), (1, 1), (2, 2), (2, 2), (1, 1), (1, 1), (4, 8), (1, 3),
    (4, 8), (2, 12),
)  # fmt: skip
_FLAGS, _RATE, _CHANNEL, _SIGNAL, _NOISE, _HT, _VHT = 1, 2, 3, 5, 6, 19, 21
_MAX_BITMAPS = 16
_DATA_PAD, _SHORT_GUARD = 0x20, 4
# Data bits per subcarrier and spatial stream, by MCS.
_BITS = np.array([0.5, 1, 1.5, 2, 3, 4, 4.5, 5, 6, 20 / 3])
# Data subcarriers by VHT's code for the bandwidth; the other codes are for parts of a channel.
_VHT_SUBCARRIERS = {0: 52, 1: 108, 4: 234, 11: 468}


def read_radiotap(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Mask]:
    """Where the 802.11 header starts, and whether it is padded to four bytes."""
    size = batch.uint(batch.start + 2, 2, "little")
    rows = rows & (size >= 8) & batch.holds(batch.start, size)
    present = batch.uint(batch.start + 4, 4, "little")
    offset = np.full(len(batch), 8)
    for _ in range(_MAX_BITMAPS):
        extended = rows & (batch.uint(batch.start + offset - 1, 1) >= 0x80)
        if not extended.any():
            break
        offset += 4 * extended

    padded = np.zeros(len(batch), bool)
    for bit, (alignment, width) in enumerate(_FIELDS):
        has = rows & (present >> bit & 1 == 1)
        if not has.any():
            continue
        offset += has * (-offset % alignment)
        at = batch.start + offset
        offset += has * width
        has &= offset <= size
        if bit == _FLAGS:
            padded = has & (batch.uint(at, 1) & _DATA_PAD != 0)
        elif bit == _RATE:
            out.set("rate_mbps", has, batch.uint(at, 1) / 2)
        elif bit == _CHANNEL:
            out.set("frequency_mhz", has, batch.uint(at, 2, "little"))
        elif bit in (_SIGNAL, _NOISE):
            out.set("signal_dbm" if bit == _SIGNAL else "noise_dbm", has, batch.uint(at, 1).astype(np.int8))
        elif bit in (_HT, _VHT):
            (_read_ht if bit == _HT else _read_vht)(batch, has, at, out)
    return np.where(rows, batch.start + size, batch.end), padded


def _rate_mbps(subcarriers: Ints, mcs: Ints, streams: Ints, flags: Ints) -> NDArray[np.float64]:
    symbol_us = np.where(flags & _SHORT_GUARD != 0, 3.6, 4.0)
    return np.asarray(subcarriers * _BITS.take(mcs, mode="clip") * streams / symbol_us)


def _read_ht(batch: Batch, rows: Mask, at: Ints, out: Columns) -> None:
    known, flags, mcs = (batch.uint(at + offset, 1) for offset in range(3))
    out.set("wifi_mcs", rows & (known & 2 != 0), mcs)
    rate_mbps = _rate_mbps(np.where(flags & 3 == 1, 108, 52), mcs % 8, mcs // 8 + 1, flags)
    out.set("rate_mbps", rows & (known & 7 == 7) & (mcs < 32), rate_mbps)


def _read_vht(batch: Batch, rows: Mask, at: Ints, out: Columns) -> None:
    known, flags, bandwidth, first_user = (batch.uint(at + offset, 1) for offset in (0, 2, 3, 4))
    mcs, streams = first_user >> 4, first_user & 15
    rows = rows & (streams > 0)
    out.set("wifi_mcs", rows, mcs)
    subcarriers = np.select([bandwidth == code for code in _VHT_SUBCARRIERS], [*_VHT_SUBCARRIERS.values()])
    rows &= (known & 0x44 == 0x44) & (subcarriers > 0) & (mcs < len(_BITS))
    out.set("rate_mbps", rows, _rate_mbps(subcarriers, mcs, streams, flags))
