"""Linear algebra in GF(2^8). The arithmetic is galois's, and none of it is the simulator's."""

import functools

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]


@functools.cache
def _tables() -> tuple[Bytes, Bytes]:
    """Every product and inverse. Asking galois once spares its cost per call, which a packet cannot bear."""
    import galois

    elements = galois.GF(2**8, irreducible_poly=0x11D).elements
    products = np.asarray(elements[:, None] * elements, np.uint8)
    return products, np.argmax(products == 1, axis=1).astype(np.uint8)


def _scale(weights: Bytes, rows: Bytes) -> Bytes:
    return _tables()[0].take(weights[:, None].astype(np.uint16) << 8 | rows)


def combine(weights: Bytes, rows: Bytes) -> Bytes:
    """The sum of ``rows`` (n, width), each times its entry of ``weights`` (n)."""
    used = np.flatnonzero(weights)
    return np.asarray(np.bitwise_xor.reduce(_scale(weights[used], rows[used]), axis=0))


def _mask(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Decoder:
    """A generation's reduced echelon matrix. Row i, coefficients then payload, is zero or led by i."""

    def __init__(self, size: int, packet_bytes: int) -> None:
        self.size = size
        self.rank = 0
        self._rows = np.zeros((size, size + packet_bytes), np.uint8)

    def spans(self, coefficients: bytes) -> bool:
        """Whether this combination can be made from what has been added."""
        if self.rank == self.size:
            return True
        vector = np.frombuffer(coefficients, np.uint8)
        return combine(vector, self._rows[:, : self.size]).tobytes() == coefficients

    def add(self, coefficients: bytes, payload: bytes) -> bool:
        """Take a packet in, and say whether it raised the rank."""
        if self.spans(coefficients):
            return False
        row = np.frombuffer(coefficients + payload, np.uint8)
        row = row ^ combine(row[: self.size] * self._rows.diagonal(), self._rows)
        pivot = int(np.argmax(row != 0))
        products, inverses = _tables()
        row = products[inverses[row[pivot]]].take(row)
        others = np.flatnonzero(self._rows[:, pivot])
        self._rows[others] ^= _scale(self._rows[others, pivot], row[None])
        self._rows[pivot] = row
        self.rank += 1
        return True

    def holding(self) -> tuple[int, int]:
        """The masks of the packets not decoded yet, and of those that lead no row."""
        terms = np.count_nonzero(self._rows[:, : self.size], axis=1)
        return _mask(terms != 1), _mask(terms == 0)

    def payloads(self) -> bytes:
        """The generation's packets, once it has full rank."""
        return self._rows[:, self.size :].tobytes()
