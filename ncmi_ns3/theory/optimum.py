"""The fewest slots in which any scheme can finish. The paper has only bounds on it.

After T slots every device holds T generic packets from the base station, and the devices have sent T among
themselves: a cooperative data exchange. Split the devices into blocks. A block B still lacks

    lack(B) = max(0, |packets that all of B want| - T)

and must hear that many from outside. Each of the T packets comes from outside for all blocks but one. So T
slots suffice if, and only if, T >= |M_c| and every partition P has

    sum of lack(B) over P  <=  (|P| - 1) T,    that is,    sum of (T - lack(B)) over P  >=  T.
"""

from bisect import bisect_left

from ncmi_ns3.theory.wants import Wants

# The work doubles with each device.
MOST_DEVICES = 16


def optimum(wants: Wants, at_least: int) -> int | None:
    """``at_least`` is a lower bound, itself at least |M_c|. None if there are too many devices."""
    if len(wants.masks) > MOST_DEVICES:
        return None
    shared = [wants.everything]
    for mask in wants.masks:
        shared += [packets & mask for packets in shared]
    counts = [packets.bit_count() for packets in shared]
    # The base station alone would finish in max |W_n| slots.
    return bisect_left(range(wants.most), True, lo=at_least, key=lambda slots: _suffices(slots, counts))


def _suffices(slots: int, counts: list[int]) -> bool:
    """``counts[B]`` is the number of packets that all devices in the mask B want.

    T - lack(B) is submodular, so its least sum over partitions (its Dilworth truncation) needs no search
    through them: give each device in turn the largest share that keeps the shares of every block within
    T - lack(B), and add the shares up.
    """
    shares = [0]  # summed, for each set of the devices so far
    while (first := len(shares)) < len(counts):
        with_next = zip(counts[first : 2 * first], shares, strict=True)
        share = min(slots - max(0, count - slots) - taken for count, taken in with_next)
        shares += [taken + share for taken in shares]
    return shares[-1] >= slots
