"""What the service announcement says of a delivery without feedback."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ncmi_ns3.protocol.session import Session


@dataclass(frozen=True)
class Plan:
    #: Mixes that follow each generation on the bearer, as a share of it. None if there is no broadcast.
    overhead: float | None
    #: Devices fetch what they then lack by unicast.
    fetching: bool

    def mixes(self, size: int) -> int:
        return math.ceil(self._share * size)

    def datagrams_before(self, session: Session) -> list[int]:
        """On the bearer, for each generation and then for the end."""
        sizes = map(session.size, range(session.generations))
        return list(itertools.accumulate((size + self.mixes(size) for size in sizes), initial=0))

    @cached_property
    def _share(self) -> Fraction:
        """As the decimal that was written: in floating point, 0.1 times 30 is more than 3."""
        return Fraction(str(self.overhead or 0))
