"""What every decoder does."""

from collections.abc import Callable
from typing import Protocol


class Decoder(Protocol):
    """What one node holds of one generation, kept in reduced row echelon form.

    A *row* is ``size`` coefficients followed by the payload that they describe. Each row held
    is filed under its pivot, the first packet with a coefficient other than 0.
    """

    #: Mask of the packets not decoded yet.
    wants: int
    #: Mask of the packets that are no row's pivot; its count is the generation's size less the rank.
    unseen: int

    def add(self, row: bytes) -> bool:
        """Take in a row, and say whether it was innovative."""

    def add_original(self, index: int, payload: bytes) -> bool:
        """Take in an uncoded packet, and say whether it was innovative."""

    def combine(self, weights: bytes) -> bytes:
        """Recode: the sum of ``weights[p]`` times the row with pivot p, over the rows held.

        If ``weights`` is a coefficient vector that lies in the span, the row returned has exactly
        those coefficients.
        """

    def load(self, payloads: bytes) -> None:
        """Hold the whole generation, given its packets joined in order."""

    def payloads(self) -> bytes:
        """The packets of a fully decoded generation, joined in order."""


#: Makes an empty decoder, given the generation's size and the payload's length in bytes.
DecoderFactory = Callable[[int, int], Decoder]
