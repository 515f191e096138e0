"""A stream's packets against the clock: how soon each is needed, and which are of no more use."""

import bisect
import functools
import itertools
import math
import operator

from ncmi_ns3.protocol.session import NEVER, SECOND, Session
from ncmi_ns3.schemes.group import Urgency


class Playout:
    """All nodes share one, as it holds only the announcement and the cell's clock."""

    def __init__(self, session: Session) -> None:
        self.session = session
        #: When the first packet is produced. A service announcement gives this with the rest.
        self.start_ns = NEVER
        #: Set before a scheme is asked.
        self.now_ns = 0
        #: Whether the scheme has ever asked about time, so that its answers cannot be kept.
        self.consulted = False
        self._steps = functools.lru_cache(1024)(self._list_steps)

    def expired(self, generation: int, now: int) -> int:
        """The mask of the packets that are past their time, and that no later frame needs."""
        times_ns, masks = self._steps(generation)
        return masks[bisect.bisect_left(times_ns, now - self.start_ns)]

    def dropped(self, generation: int, now: int) -> int:
        """The mask of the packets that nobody repairs."""
        return self.expired(generation, now) if self.session.drop_late else 0

    def is_over(self, generation: int, now: int) -> bool:
        """Whether all its packets are dropped."""
        return self.dropped(generation, now).bit_count() == self.session.size(generation)

    def expiry_ns(self, generation: int, packets: int) -> int:
        """The first instant at which all of these have expired."""
        times_ns, masks = self._steps(generation)
        steps = bisect.bisect_left(masks, True, 1, key=lambda mask: not packets & ~mask)
        return self.start_ns + times_ns[steps - 1] + 1

    def _list_steps(self, generation: int) -> tuple[list[int], list[int]]:
        """The packets' last moments in ascending order, and the masks of the first 0, 1, 2, ... of them."""
        session = self.session
        first = session.first(generation)
        ends = sorted(
            (session.last_use_ns(first + index), 1 << index) for index in range(session.size(generation))
        )
        masks = itertools.accumulate((bit for _, bit in ends), operator.or_, initial=0)
        return [time_ns for time_ns, _ in ends], list(masks)


class StreamUrgency(Urgency):
    def __init__(self, playout: Playout, generation: int) -> None:
        self._playout = playout
        self._generation = generation

    def due_s(self, packet: int) -> float:
        playout, session = self._playout, self._playout.session
        if session.deadline_ns == NEVER:
            return math.inf
        playout.consulted = True
        due_ns = playout.start_ns + session.first_use_ns(session.first(self._generation) + packet)
        return (due_ns - playout.now_ns) / SECOND

    def weight(self, packet: int) -> int:
        playout, session = self._playout, self._playout.session
        if session.deadline_ns != NEVER:
            playout.consulted = True
            if playout.expired(self._generation, playout.now_ns) >> packet & 1:
                return 0
        return session.timetable.weights[session.first(self._generation) + packet] if session.timetable else 1
