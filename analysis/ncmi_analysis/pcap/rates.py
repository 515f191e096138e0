"""MCS and data rate from radiotap's HT, VHT, HE and EHT fields (802.11n, ac, ax and be)."""

import numpy as np

from ncmi_analysis.pcap.batch import Batch, Columns, Ints, Mask

# Data bits per subcarrier and spatial stream, in sixths, by MCS.
_SIXTHS = np.array([3, 6, 9, 12, 18, 24, 27, 30, 36, 40, 45, 50, 54, 60])
# Data subcarriers by VHT's code for the bandwidth; the other codes are for parts of a channel.
_VHT_SUBCARRIERS = {0: 52, 1: 108, 4: 234, 11: 468}
# By HE's code: 20 to 160 MHz, then resource units of 26 to 2×996 tones.
_HE_SUBCARRIERS = np.array([234, 468, 980, 1960, 24, 48, 102, 234, 468, 980, 1960, 0])
# By EHT's code: resource units of 26 to 4×996 tones, then the multiple ones, 52+26 to 3×996+484.
_EHT_SUBCARRIERS = np.array(
    [24, 48, 102, 234, 468, 980, 1960, 3920, 72, 126, 702, 1448, 1682, 2428, 2940, 3408, 0]
)
# By U-SIG's code: 20 to 160 MHz, and the two kinds of 320 MHz.
_USIG_SUBCARRIERS = np.array([234, 468, 980, 1960, 3920, 3920, 0, 0])
# EHT's MCS 14 sends all twice, and has only these widths.
_DUPLICATE_SUBCARRIERS = {980: 234, 1960: 490, 3920: 980}
# 12.8 µs and the guard interval, by its code in HE and EHT.
_LONG_SYMBOL_NS = np.array([13_600, 14_400, 16_000, 0])
_EHT_USERS_AT, _MAX_EHT_USERS = 40, 160


def _set_rate(out: Columns, rows: Mask, subcarriers: Ints, mcs: Ints, streams: Ints, symbol_ns: Ints) -> None:
    """Zero ``subcarriers``, ``streams`` or ``symbol_ns`` stand for unknown."""
    rows = rows & (subcarriers > 0) & (symbol_ns > 0)
    sixths, symbol_ns = subcarriers * _SIXTHS.take(mcs, mode="clip"), np.maximum(symbol_ns, 1)
    # A symbol holds a whole number of data bits, the standard's N_DBPS.
    out.set("rate_mbps", rows & (streams > 0), sixths * streams // 6 * 1000 / symbol_ns)
    out.set("stream_rate_mbps", rows, sixths // 6 * 1000 / symbol_ns)


def _look_up(table: dict[int, int], codes: Ints) -> Ints:
    return np.select([codes == code for code in table], [*table.values()])


def _short_symbol_ns(flags: Ints) -> Ints:
    return np.where(flags & 4 != 0, 3600, 4000)


def read_ht(batch: Batch, rows: Mask, at: Ints, out: Columns) -> None:
    known, flags, mcs = (batch.uint(at + offset, 1) for offset in range(3))
    out.set("wifi_mcs", rows & (known & 2 != 0), mcs)
    rows = rows & (known & 7 == 7) & (mcs < 32)
    _set_rate(out, rows, np.where(flags & 3 == 1, 108, 52), mcs % 8, mcs // 8 + 1, _short_symbol_ns(flags))


def read_vht(batch: Batch, rows: Mask, at: Ints, out: Columns) -> None:
    known, flags, bandwidth, first_user = (batch.uint(at + offset, 1) for offset in (0, 2, 3, 4))
    mcs, streams = first_user >> 4, first_user & 15
    rows = rows & (streams > 0)
    out.set("wifi_mcs", rows, mcs)
    rows &= (known & 0x44 == 0x44) & (mcs <= 9)
    _set_rate(out, rows, _look_up(_VHT_SUBCARRIERS, bandwidth), mcs, streams, _short_symbol_ns(flags))


def read_he(batch: Batch, rows: Mask, at: Ints, out: Columns) -> None:
    """For all four PPDU formats: in an MU PPDU this field describes the user whose data was captured."""
    data1, data2, data3, _, data5, data6 = (batch.uint(at + 2 * word, 2, "little") for word in range(6))
    mcs = data3 >> 8 & 15
    # ns-3 up to 3.32, known by these very words, claims an MCS and writes none.
    never_written = (data1 & ~3 == 0x0220) & (data2 == 6) & (mcs == 0) & (data6 == 0)
    rows = rows & (data1 & 0x20 != 0) & ~never_written
    out.set("wifi_mcs", rows, mcs)
    dual_carrier = (data1 & 0x40 != 0) & (data3 & 0x1000 != 0)
    space_time_coded = (data1 & 0x200 != 0) & (data3 & 0x8000 != 0)
    rows &= (data1 & 0x4000 != 0) & (data2 & 2 != 0) & (mcs <= 11)
    rows &= ~dual_carrier | np.isin(mcs, (0, 1, 3, 4))
    subcarriers = _HE_SUBCARRIERS.take(data5 & 15, mode="clip") >> dual_carrier
    _set_rate(out, rows, subcarriers, mcs, (data6 & 15) >> space_time_coded, _LONG_SYMBOL_NS[data5 >> 4 & 3])


def usig_subcarriers(batch: Batch, at: Ints) -> Ints:
    """Data subcarriers of a PPDU that gives one user the whole channel, unpunctured; otherwise 0."""
    common, value, known = (batch.uint(at + 4 * word, 4, "little") for word in range(3))
    type_and_puncturing = 0x3EC0
    whole = (known & type_and_puncturing == type_and_puncturing) & (value & type_and_puncturing == 0x40)
    return np.where(whole & (common & 0x22 == 2), _USIG_SUBCARRIERS[common >> 15 & 7], 0)


def read_eht(
    batch: Batch, rows: Mask, at: Ints, end: Ints, whole_channel: Ints, from_ns3: Mask, out: Columns
) -> None:
    """``whole_channel`` is what U-SIG says of the subcarriers, for a field that names no resource unit."""
    user, user_at = np.zeros(len(batch), np.int64), at + _EHT_USERS_AT
    for _ in range(_MAX_EHT_USERS):
        if not (more := rows & (user == 0) & (user_at + 4 <= end)).any():
            break
        entry = batch.uint(user_at, 4, "little")
        user = np.where(more & (entry & 0x80 != 0), entry, user)  # the one whose data was captured
        user_at = user_at + 4
    rows, mcs = rows & (user & 2 != 0), user >> 20 & 15
    out.set("wifi_mcs", rows, mcs)

    known, data0, data1 = (batch.uint(at + 4 * word, 4, "little") for word in range(3))
    unit = _EHT_SUBCARRIERS.take(data1 & 31, mode="clip")
    subcarriers = np.where(known & 0x40_0000 != 0, unit, whole_channel)
    # MCS 14 and 15 are MCS 0 with dual carriers.
    subcarriers = np.select(
        [mcs == 14, mcs == 15], [_look_up(_DUPLICATE_SUBCARRIERS, subcarriers), subcarriers // 2], subcarriers
    )
    # Drivers copy EHT-SIG's count, which is one less than the streams. ns-3 writes the streams.
    streams = np.where(user & 0x10 != 0, (user >> 24 & 15) + ~from_ns3, 0)
    symbol_ns = _LONG_SYMBOL_NS[data0 >> 7 & 3]
    _set_rate(out, rows & (known & 4 != 0), subcarriers, np.where(mcs < 14, mcs, 0), streams, symbol_ns)
