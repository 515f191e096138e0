"""When a device may use its radios."""

import math
from collections.abc import Callable

from ncmi_ns3.protocol.session import NEVER, Session


class Beat:
    """The instants at which one device may send a status. Each has its own phase, so they do not collide."""

    def __init__(self, period_ns: int, index: int, devices: int) -> None:
        self._period_ns = period_ns
        self._phase_ns = period_ns * index // devices
        self.due = NEVER

    def request(self, after: int) -> None:
        self.due = min(self.due, after + self._period_ns - (after - self._phase_ns) % self._period_ns)


class Contest:
    """A random wait before speaking, which few of a large group end early. Those speak for the rest."""

    def __init__(self, session: Session, draw: Callable[[], float]) -> None:
        self._longest_ns = session.contest_ns
        self._rivals = max(session.group_size, 2)
        self._draw = draw
        self.due = NEVER

    def request(self, after: int) -> None:
        if self.due == NEVER:
            share = math.log(1 + self._draw() * (self._rivals - 1), self._rivals)
            self.due = after + 1 + int(share * self._longest_ns)


class Slots:
    """With slotted pacing, when a WiFi repair may start: once a slot, and at a random point of it.

    Two devices that both take a slot for theirs would otherwise collide at its start, time after time.
    """

    def __init__(self, session: Session, draw: Callable[[], float]) -> None:
        self._slot_ns = session.slot_ns
        self._latest_ns = session.slot_ns - session.wifi_packet_ns
        self._draw = draw
        self._used = -1
        self.use(0)

    def use(self, now: int) -> None:
        if self._slot_ns:
            self._used = now // self._slot_ns
            self._offset_ns = int(self._draw() * self._latest_ns)

    def next_chance(self, now: int) -> int:
        if not self._slot_ns:
            return now
        slot, into_ns = divmod(now, self._slot_ns)
        slot = max(slot + (into_ns > self._latest_ns), self._used + 1)
        return slot * self._slot_ns + self._offset_ns
