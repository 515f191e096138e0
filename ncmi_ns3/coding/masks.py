"""Sets of packets as integers: packet i of a generation is bit i."""

from collections.abc import Iterable, Iterator


def mask_of(packets: Iterable[int]) -> int:
    mask = 0
    for packet in packets:
        mask |= 1 << packet
    return mask


def members(mask: int) -> Iterator[int]:
    """The packets of a mask, in ascending order."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def full_mask(size: int) -> int:
    return (1 << size) - 1


def xor_coefficients(packets: Iterable[int], size: int) -> bytes:
    """The coefficient vector, of length ``size``, of the XOR of these packets."""
    coefficients = bytearray(size)
    for packet in packets:
        coefficients[packet] = 1
    return bytes(coefficients)
