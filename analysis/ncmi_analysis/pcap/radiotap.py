"""The radiotap header: bitmaps of fields, each aligned to its own size, then TLVs (radiotap.org)."""

from collections.abc import Iterator

import numpy as np

from ncmi_analysis.pcap import rates
from ncmi_analysis.pcap.batch import Batch, Columns, Ints, Mask

# Alignment and size of the fields, in bit order.
_FIELDS = (
    (8, 8), (1, 1), (1, 1), (2, 4), (2, 2), (1, 1), (1, 1), (2, 2), (2, 2), (2, 2),
    (1, 1), (1, 1), (1, 1), (1, 1), (2, 2), (2, 2), (1, 1), (1, 1), (4, 8), (1, 3),
    (4, 8), (2, 12), (8, 12), (2, 12), (2, 12), (2, 6), (1, 1), (2, 4),
)  # fmt: skip
_TIMER, _FLAGS, _RATE, _CHANNEL, _SIGNAL, _NOISE = 0, 1, 2, 3, 5, 6
_RATE_READERS = {19: rates.read_ht, 21: rates.read_vht, 23: rates.read_he}
_TLVS, _RADIOTAP_NEXT, _VENDOR_NEXT, _MORE = (1 << bit for bit in range(28, 32))
_USIG, _EHT = 33, 34
_MAX_BITMAPS, _MAX_TLVS = 16, 32
_DATA_PAD, _BAD_FCS = 0x20, 0x40
# All that ns-3 writes as the flags of a frame, and of a channel.
_NS3_FLAGS, _NS3_CHANNEL_FLAGS = (0x10, 0x12, 0x90), (0x00A0, 0x00C0, 0x0120, 0x0140)


def read_radiotap(batch: Batch, rows: Mask, out: Columns) -> tuple[Ints, Mask]:
    """Where the 802.11 header starts, and whether it is padded to four bytes."""
    size = batch.uint(batch.start + 2, 2, "little")
    rows = rows & (size >= 8) & batch.holds(batch.start, size)
    end = batch.start + size
    bitmaps, offset = _bitmaps(batch, rows)
    # ns-3 announces its TLVs in a second bitmap too, which drivers do not.
    second = batch.uint(batch.start + 8, 4, "little")
    ns3_eht = (bitmaps[0] & (15 << 28) == _TLVS | _MORE) & np.isin(second, (2, 6))
    timer_at = _misplaced_timer(batch, bitmaps[0], size, ns3_eht)
    offset, unaligned = np.where(timer_at > 0, timer_at, offset), timer_at > 0

    padded = np.zeros(len(batch), bool)
    for bit, has, at in _walk(batch, bitmaps[0], offset, size, unaligned):
        if bit == _FLAGS:
            flags = batch.uint(at, 1)
            padded = has & (flags & _DATA_PAD != 0)
            out.set("wifi_bad_fcs", has, flags & _BAD_FCS != 0)
        elif bit == _RATE:
            out.set("rate_mbps", has, batch.uint(at, 1) / 2)
        elif bit == _CHANNEL:
            out.set("frequency_mhz", has, batch.uint(at, 2, "little"))
        elif bit in (_SIGNAL, _NOISE):
            out.set("signal_dbm" if bit == _SIGNAL else "noise_dbm", has, batch.uint(at, 1).astype(np.int8))
        elif bit in _RATE_READERS:
            _RATE_READERS[bit](batch, has, at, out)

    if (has_tlvs := np.bitwise_or.reduce(bitmaps) & _TLVS != 0).any():
        for bitmap in bitmaps[1:]:  # each antenna's own fields, which only have to be passed
            for _ in _walk(batch, bitmap, offset, size, unaligned):
                pass
        _read_tlvs(batch, has_tlvs, batch.start + offset + -offset % 4, end, ns3_eht, out)
    return np.where(rows, end, batch.end), padded


def _bitmaps(batch: Batch, rows: Mask) -> tuple[list[Ints], Ints]:
    """The bitmaps, 0 from the first that is not of the fields above, and the offset of what follows them."""
    bitmaps, offset, more, usual = [], np.full(len(batch), 4), rows, rows
    for _ in range(_MAX_BITMAPS):
        bitmap = batch.uint(batch.start + offset, 4, "little")
        bitmaps.append(bitmap * usual)
        offset += 4 * more
        more = more & (bitmap & _MORE != 0) & batch.holds(batch.start + offset, 4)
        usual = usual & more & (bitmap & (_RADIOTAP_NEXT | _VENDOR_NEXT) == _RADIOTAP_NEXT)
        if not more.any():
            break
    return bitmaps, offset


def _misplaced_timer(batch: Batch, bitmap: Ints, size: Ints, ns3_eht: Mask) -> Ints:
    """The offset of a timer that ns-3 has not aligned, which moves the fields after it, or else 0.

    It is 12 in the 802.11be frames of 3.44 and 3.45, and 14 in all that 3.46 receives. The header's length
    does not always show it; the flags of the frame and the channel, just after the timer, do.
    """

    def word(offset: int) -> Ints:
        return batch.uint(batch.start + offset, 2, "little")

    def follows(at: int) -> Mask:
        return np.isin(word(at + 8) & 0xFF, _NS3_FLAGS) & np.isin(word(at + 12), _NS3_CHANNEL_FLAGS)

    usual = (bitmap & 0b1011 == 0b1011) & (size >= 28)  # a timer, flags and a channel
    # At 20, a sound header with one bitmap has the channel's flags, and 3.46 the top of the timer.
    late = usual & (ns3_eht | (bitmap & _MORE == 0)) & (word(12) == 0) & (word(20) == 0) & follows(14)
    return np.select([usual & ns3_eht & follows(12), late], [12, 14])


def _walk(
    batch: Batch, bitmap: Ints, offset: Ints, size: Ints, unaligned: Mask
) -> Iterator[tuple[int, Mask, Ints]]:
    """Each field's bit, which frames have it, and where. Moves ``offset`` past the fields."""
    used = int(np.bitwise_or.reduce(bitmap))
    for bit, (alignment, width) in enumerate(_FIELDS):
        if used >> bit & 1:
            has = bitmap >> bit & 1 == 1
            offset += (has & ~unaligned if bit == _TIMER else has) * (-offset % alignment)
            at = batch.start + offset
            offset += has * width
            yield bit, has & (offset <= size), at


def _read_tlvs(batch: Batch, rows: Mask, at: Ints, end: Ints, from_ns3: Mask, out: Columns) -> None:
    eht_at, eht_end, whole_channel = np.zeros((3, len(batch)), np.int64)
    for _ in range(_MAX_TLVS):
        kind, length = batch.uint(at, 2, "little"), batch.uint(at + 2, 2, "little")
        at = at + 4
        if not (rows := rows & (at + length <= end)).any():
            break
        is_usig, is_eht = rows & (kind == _USIG) & (length >= 12), rows & (kind == _EHT)
        whole_channel = np.where(is_usig, rates.usig_subcarriers(batch, at), whole_channel)
        eht_at, eht_end = np.where(is_eht, at, eht_at), np.where(is_eht, at + length, eht_end)
        at = at + length + -length % 4
    rates.read_eht(batch, eht_end > 0, eht_at, eht_end, whole_channel, from_ns3, out)
