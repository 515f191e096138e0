"""What the service announcement says of a delivery without feedback."""

import math
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Plan:
    #: Mixes that follow each generation on the bearer, as a share of it. None if there is no broadcast.
    overhead: float | None
    #: Devices fetch what they then lack by unicast.
    fetching: bool

    def mixes(self, size: int) -> int:
        # As the decimal that was written: in floating point, 0.1 times 30 is more than 3.
        return math.ceil(Fraction(str(self.overhead or 0)) * size)
