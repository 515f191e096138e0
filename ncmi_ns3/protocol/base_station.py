"""What the base station does under any coordination: stage one, and the pacing of slots."""

from abc import ABC, abstractmethod

from ncmi_ns3.protocol.generation_cache import GenerationCache
from ncmi_ns3.protocol.node import Node, Observer, Readable, Setup
from ncmi_ns3.protocol.session import NEVER
from ncmi_ns3.protocol.wire import Original


class BaseStation(Node, ABC):
    """The bearer pulls: it asks for a datagram whenever a subframe has room, so none waits in a queue."""

    def __init__(self, setup: Setup, content: Readable, observer: Observer) -> None:
        super().__init__(setup, observer)
        self._generations = GenerationCache(setup, content)
        self._next_packet = self._next_index = 0
        self._payloads = b""
        self._slot_used: int | None = None
        #: Generations whose stage one has been handed to the bearer in full.
        self.horizon = 0
        #: Nothing more will be sent, unless a report brings news.
        self.finished = False
        #: Datagrams for the unicast downlink, each with its device, and when to call ``wake`` for more.
        self.outbox: list[tuple[int, bytes]] = []
        self.deadline = NEVER
        self.blind_repairs = 0
        self.blind_rounds_used_up = False
        #: How long the window alone has kept new content off the bearer.
        self.held_back_ns = 0
        self._held_since: int | None = None

    def pull(self, now: int) -> bytes | None:
        """The next datagram for the bearer, if there is one."""
        if self.finished or not self._slot_free(now):
            return None
        if self._held_since is not None:
            self.held_back_ns += now - self._held_since
            self._held_since = None
        self._playout.now_ns = now
        return self._choose(now)

    @abstractmethod
    def _choose(self, now: int) -> bytes | None:
        """What ``pull`` gives when the bearer is free to take it."""

    @abstractmethod
    def _window_open(self, now: int) -> bool:
        """Whether another generation may begin."""

    @abstractmethod
    def sent(self, now: int) -> None:
        """The bearer has finished the oldest datagram pulled."""

    @abstractmethod
    def receive(self, now: int, datagram: bytes) -> None:
        """A datagram has come over the uplink."""

    def wake(self, now: int) -> None:
        """The deadline has come."""

    def cannot_hear(self, device: int) -> bool:
        """Whether this node has long waited in vain for a report from the device."""
        return False

    @property
    def stage_one_over(self) -> bool:
        return self.horizon == self.session.generations

    def _slot_free(self, now: int) -> bool:
        if not self.session.slot_ns:
            return True
        if self._slot_used is None:
            self._use_slot(now)  # what is left of the first slot may be too short for a packet
        return now // self.session.slot_ns != self._slot_used

    def _use_slot(self, now: int) -> None:
        if self.session.slot_ns:
            self._slot_used = now // self.session.slot_ns

    def _begun_ns(self, now: int) -> int:
        """The content begins when it is first asked for."""
        if self._playout.start_ns == NEVER:
            self._playout.start_ns = now
        return self._playout.start_ns

    def _original_ready(self, now: int) -> bool:
        if self.stage_one_over:
            return False
        return self._begun_ns(now) + self.session.released_ns(self._next_packet) <= now

    def _content_due(self, now: int) -> bool:
        """Whether a packet of stage one could go now."""
        return self._original_ready(now) and (self._next_index > 0 or self._window_open(now))

    def _note_no_content(self, now: int) -> None:
        """Called when neither content nor an urgent repair goes out, which may be the window's doing."""
        if self._original_ready(now):
            self._held_since = now

    def _original(self, now: int) -> Original:
        generation, index = self.horizon, self._next_index
        if index == 0:
            self._payloads = self._generations.padded(generation)
        step = self.session.packet_bytes
        self._next_packet += 1
        self._next_index += 1
        if self._next_index == self.session.size(generation):
            self.horizon += 1
            self._next_index = 0
        self._use_slot(now)
        return Original(generation, index, self._payloads[index * step : (index + 1) * step])
