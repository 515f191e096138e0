"""The base station under feedback."""

import math
import random
from collections import Counter, deque
from collections.abc import Iterator

from ncmi_ns3.coding.masks import full_mask
from ncmi_ns3.protocol.board import Board
from ncmi_ns3.protocol.follower import Follower
from ncmi_ns3.protocol.ledger import Entry, Ledger
from ncmi_ns3.protocol.node import Link, Observer, Readable, Setup, build_repair
from ncmi_ns3.protocol.sender import Source
from ncmi_ns3.protocol.session import MS, derive_seed
from ncmi_ns3.protocol.wire import Holding, Poll, Status
from ncmi_ns3.schemes import Move, Outlook

# Reports made at one time can arrive this far apart, as the uplink's grants fall.
_UPLINK_JITTER_NS = 10 * MS
_BUSY = Outlook(spare=False)


class FeedbackSource(Source):
    """Sends, in this order of priority: repairs, new content, repairs that only spare capacity justifies,
    a poll, and blind repairs for the devices that it cannot hear."""

    def __init__(self, setup: Setup, content: Readable, observer: Observer) -> None:
        super().__init__(setup, content, observer)
        session = self.session
        self._random = random.Random(derive_seed(session.seed, "source"))
        self._board = Board(setup, session.report_period_ns + _UPLINK_JITTER_NS)
        self._followers = [Follower(session) for _ in range(session.devices)]
        self._bearer: deque[Entry | None] = deque()
        self._poll_ns = self._review_ns = 0
        self._blind = self._blind_moves()

    def receive(self, now: int, datagram: bytes) -> None:
        status = self._parse(now, datagram)
        if status is None:
            return
        if not isinstance(status, Status) or status.horizon > self.horizon:
            self._observer.rejected(now)
            return
        self._observer.received(now, status, len(datagram), None)
        if not self.ignores_control():
            self._followers[status.sender].take(now, status)
            self._board.take(now, status)
            self.finished = self.finished and not self._worth_serving(now)

    def sent(self, now: int) -> None:
        if entry := self._bearer.popleft():
            entry.done_ns = now

    def pull(self, now: int) -> bytes | None:
        if self.finished or not self._slot_free(now):
            return None
        if now >= self._review_ns:
            self._forget_the_silent(now)
        ledgers = [ledger for ledger in self._board.ledgers.values() if self._board.is_ready(ledger, now)]
        for ledger in ledgers:
            if move := ledger.cellular_move(_BUSY):
                return self._repair(now, ledger, move)
        if self._original_ready(now) and (self._mid_generation or self._window_open(now)):
            return self._new_content(now)
        backlog: Counter[int] = Counter()
        for ledger in ledgers:
            if move := ledger.cellular_move(self._spare_outlook(ledger, backlog)):
                return self._repair(now, ledger, move)
        return self._when_idle(now)

    def cannot_hear(self, device: int) -> bool:
        return self._followers[device].silent

    def _new_content(self, now: int) -> bytes:
        horizon = self.horizon
        datagram = self._encode(now, Link.CELLULAR, self._original(now))
        self._bearer.append(None)
        if self.horizon > horizon:
            for follower in self._followers:
                if follower.base >= horizon:
                    follower.heard_ns = follower.progress_ns = now
        return datagram

    def _repair(self, now: int, ledger: Ledger, move: Move) -> bytes:
        decoder = self._library.decoder(ledger.generation)
        repair = build_repair(move, ledger.generation, ledger.size, decoder, self._random.randbytes)
        self._bearer.append(ledger.record(repair))
        self._use_slot(now)
        return self._encode(now, Link.CELLULAR, repair)

    def _when_idle(self, now: int) -> bytes | None:
        if now >= self._poll_ns and any(follower.base < self.horizon for follower in self._followers):
            self._poll_ns = now + self.session.report_period_ns
            self._bearer.append(None)
            return self._encode(now, Link.CELLULAR, Poll(self.horizon))
        if not self.stage_one_over:
            return None
        if self._unheard() and (blind := next(self._blind, None)):
            self.blind_repairs += 1
            return self._repair(now, *blind)
        self.finished = not self._worth_serving(now)
        return None

    def _window_open(self, now: int) -> bool:
        """A device that is stuck, or silent, no longer holds the others back."""
        session = self.session
        return not any(
            follower.base + session.window <= self.horizon
            and now - follower.progress_ns < session.patience_ns
            for follower in self._followers
        )

    def _worth_serving(self, now: int) -> bool:
        """Even a silent device is worth a poll: it may be in a fade that outlasts the blind repairs."""
        return any(
            follower.base < self.horizon and now - follower.progress_ns < self.session.final_patience_ns
            for follower in self._followers
        )

    def _forget_the_silent(self, now: int) -> None:
        session = self.session
        self._review_ns = now + session.report_period_ns
        for device, follower in enumerate(self._followers):
            if follower.base < self.horizon and now - follower.heard_ns > session.patience_ns:
                follower.silent = True
                self._board.forget(device)
            elif follower.base < self.horizon and now - follower.progress_ns > session.final_patience_ns:
                self._board.forget(device)

    def _spare_outlook(self, ledger: Ledger, backlog: Counter[int]) -> Outlook:
        """For the device that WiFi would finish last. ``backlog`` sums needs over older generations."""
        drain_s, delay_s = -math.inf, 0.0
        for device, unseen in ledger.unseen.items():
            if unseen:
                backlog[device] += unseen.bit_count()
                follower = self._followers[device]
                estimate_s = follower.wifi_drain_s(backlog[device])
                if estimate_s > drain_s:
                    drain_s, delay_s = estimate_s, follower.cellular_delay_s()
        return Outlook(True, max(drain_s, 0.0), delay_s)

    def _unheard(self) -> list[int]:
        return [device for device, follower in enumerate(self._followers) if follower.silent]

    def _blind_moves(self) -> Iterator[tuple[Ledger, Move]]:
        """Rounds over the content, as if the silent devices still lacked all that they never confirmed."""
        for _ in range(self.session.blind_rounds):
            for generation in range(self.session.generations):
                ledger = Ledger(self.setup, generation, 0)
                everything = Holding(full_mask(ledger.size), full_mask(ledger.size))
                for device in self._unheard():
                    status = self._followers[device].status
                    ledger.report(device, (status and status.holding(generation)) or everything, 0, True)
                for _ in range(ledger.size):
                    if not ledger.needed_mask() or not (move := ledger.cellular_move(Outlook())):
                        break
                    yield ledger, move
