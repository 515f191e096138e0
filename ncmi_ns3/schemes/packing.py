"""The XOR that does most for the neediest devices, among those that every device can decode on arrival.

That is a weighted set packing: each packet covers the devices that miss it, and no device is covered twice.
"""

import heapq
from collections import defaultdict
from functools import lru_cache, reduce
from operator import or_

from ncmi_ns3.schemes.grouping import wanters

# Partial packings kept. There is at most one per set of devices, so up to five devices the search is exact.
_BEAM = 32


# Devices that have heard the same reports all ask the same question.
@lru_cache(maxsize=256)
def heaviest_xor(
    missing: tuple[int, ...],
    wants: tuple[int, ...],
    senders: int,
    *,
    local: bool,
    lacking: int | None = None,
    chances: tuple[int, ...] = (),
    worths: tuple[int, ...] = (),
) -> int:
    """The packets to XOR, as a mask, or 0 if the link has nothing to offer.

    ``missing`` and ``wants`` hold a mask per device, as ``Group.missing`` and ``Group.open`` do, and
    ``senders`` is a mask of positions in them. A ``local`` XOR is one that some sender holds in full.
    The base station's includes a packet that no sender holds, or if given one of ``lacking``.
    ``chances`` are in proportion to each device's chance of getting it, if those differ, and ``worths``
    to what each packet is worth.
    """
    candidates = _candidates(missing, wants, chances, worths, from_the_back=local)
    unheld = [
        devices
        for devices, (_, packet) in candidates.items()
        if (not senders & ~devices if lacking is None else packet & lacking)
    ]
    # For each set of devices covered, the best weight found and its packets.
    packings = {unheld[0]: candidates[unheld[0]]} if unheld and not local else {0: (0, 0)}
    for devices, (weight, packet) in candidates.items():
        for covered in [covered for covered in packings if not covered & devices]:
            wider = covered | devices
            total, packets = packings[covered]
            if (senders & ~wider or not local) and total + weight > packings.get(wider, (0, 0))[0]:
                packings[wider] = (total + weight, packets | packet)
        if len(packings) > 2 * _BEAM:
            packings = dict(heapq.nlargest(_BEAM, packings.items(), key=lambda item: item[1][0]))
    return max(packings.values(), key=lambda packing: packing[0])[1]


def _candidates(
    missing: tuple[int, ...],
    wants: tuple[int, ...],
    chances: tuple[int, ...],
    worths: tuple[int, ...],
    from_the_back: bool,
) -> dict[int, tuple[int, int]]:
    """For each set of devices that miss the same wanted packet, its weight and bit, the heaviest first.

    A packet weighs the sum of |W_n|^2 over the devices that want it. The two links break ties from opposite
    ends, so that they tend to differ when they decide apart.
    """
    wanted = reduce(or_, wants, 0)
    by_need: dict[int, int] = defaultdict(int)
    for position, packets in enumerate(wants):
        by_need[packets.bit_count() ** 2 * (chances[position] if chances else 1)] |= 1 << position
    missed_by = wanters(missing, wanted)
    wanted_by = missed_by if wants == missing else wanters(wants, wanted)

    weights = {
        devices: sum([need * (devices & alike).bit_count() for need, alike in by_need.items()])
        for devices in set(wanted_by.values())
    }
    heft = {
        packet: weights[devices] * (worths[packet] if worths else 1) for packet, devices in wanted_by.items()
    }
    order = sorted(reversed(heft) if from_the_back else heft, key=heft.__getitem__, reverse=True)
    candidates: dict[int, tuple[int, int]] = {}
    for packet in order:
        # Less 1, so that of two equal XORs the shorter wins: packets that few want are easy to place later.
        weight = heft[packet] * len(missing) * 2 - 1
        candidates.setdefault(missed_by[packet], (weight, 1 << packet))
    return candidates
