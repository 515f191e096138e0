"""A device under feedback: it reports its state, and repairs when the scheme says that it is its turn."""

import random
from collections import deque
from itertools import islice

from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.feedback.group_view import GroupView
from ncmi_ns3.protocol.feedback.ledger import Entry, Ledger
from ncmi_ns3.protocol.feedback.timing import Beat, Slots
from ncmi_ns3.protocol.node import Link, Observer, Setup, Storage, build_repair
from ncmi_ns3.protocol.session import BASE, NEVER, derive_seed
from ncmi_ns3.protocol.wire import Original, Poll, Repair, Status, status_bytes
from ncmi_ns3.schemes import Scheme

_MOST_STATUS_BYTES = 1200


class FeedbackDevice(Device):
    """Takes turns by the state that it has *announced*, not its true one, so that neighbours agree."""

    def __init__(
        self, setup: Setup, index: int, storage: Storage, observer: Observer, selfish: bool = False
    ) -> None:
        super().__init__(setup, index, storage, observer, selfish)
        session = self.session
        self._random = random.Random(derive_seed(session.seed, "device", index))
        self._slots = Slots(session, self._random.random)
        self._uses_wifi = setup.scheme.local is not Scheme.local
        self._view = GroupView(setup, session.status_period_ns + 2 * session.wifi_status_ns)
        self._wifi_beat = Beat(session.status_period_ns, index, session.devices)
        self._uplink_beat = Beat(session.report_period_ns, index, session.devices)
        fitting = (_MOST_STATUS_BYTES - status_bytes(0, 0)) // (
            status_bytes(session.generation, 1) - status_bytes(0, 0)
        )
        self._most_holdings = min(fitting, max(16, 2 * session.working_set))
        self._horizon = 0
        self._unfinished: dict[int, None] = {}  # generations below the horizon, in order
        self._touched: dict[int, None] = {}  # generations by when they last changed, for long backlogs
        self._gained = 0
        self._served_ns = NEVER  # when data or a poll was last heard
        self._progress_ns = 0
        self._announce = False
        self._announced_ns = 0
        self._radio: deque[Entry | None] = deque()  # frames not yet sent; None is a status
        self._awaited: tuple[Ledger, int] | None = None
        self._turn_due = self._next_look = NEVER
        self._gone = False

    def receive(self, now: int, datagram: bytes) -> None:
        message = self._parse(now, datagram)
        if message is None:
            return
        if isinstance(message, Original):
            self._served_ns = self._progress_ns = now
            self._absorb(now, message, len(datagram))
            if message.generation < self._horizon:
                self._note_change(now, message.generation)
            else:
                horizon = message.generation + (message.index + 1 == self.session.size(message.generation))
                if horizon == self._horizon:
                    return
                self._advance(now, horizon)
        elif isinstance(message, Repair):
            self._on_repair(now, message, len(datagram))
        else:
            self._observer.received(now, message, len(datagram), None)
            if self.ignores_control():
                return
            self._on_control(now, message)
        self._set_deadline()

    def sent(self, now: int) -> None:
        if entry := self._radio.popleft():
            entry.done_ns = now
            self._awaited = None
        self._take_turn(now)
        self._set_deadline()

    def wake(self, now: int) -> None:
        if self._uplink_beat.due <= now:
            self._report(now)
        if self._wifi_beat.due <= now:
            self._tell_neighbours(now)
        if self._awaited and self._turn_due <= now:
            ledger, sender = self._awaited
            ledger.excuse(sender)
        self._take_turn(now)
        self._set_deadline()

    def leave(self) -> None:
        self._gone = True
        self._awaited = None
        self._uplink_beat.due = self._wifi_beat.due = self.deadline = NEVER

    def _set_deadline(self) -> None:
        self.deadline = min(self._uplink_beat.due, self._wifi_beat.due, self._turn_due, self._next_look)

    def _on_repair(self, now: int, repair: Repair, length: int) -> None:
        self._served_ns = now
        useful = self._absorb(now, repair, length)
        self._advance(now, repair.generation + 1)
        if useful:
            self._gained += repair.sender != BASE
            self._note_change(now, repair.generation)
        # Neighbours need not have heard a cellular repair, so those stay out of the shared picture.
        if repair.holding is not None:
            if ledger := self._view.ledgers.get(repair.generation):
                ledger.report(repair.sender, repair.holding, now)
                ledger.readmit(repair.sender)
                ledger.record(repair, now)
            self._awaited = None
            self._slots.use(now)
            self._take_turn(now)

    def _on_control(self, now: int, message: Status | Poll) -> None:
        self._served_ns = min(self._served_ns, now)
        self._advance(now, message.horizon)
        if isinstance(message, Poll):
            self._served_ns = now
            self._uplink_beat.request(now)
        else:
            mine = self._view.statuses.get(self.index)
            # The neighbour has missed the end of a generation, or asks about one that we have not mentioned.
            if mine and (
                (message.horizon < mine.horizon and mine.time_ns < message.time_ns)
                or (not mine.whole and self._can_answer(message, mine))
            ):
                self._announce = True
                self._wifi_beat.request(now)
            self._view.take(now, message)
            self._take_turn(now)

    def _can_answer(self, question: Status, mine: Status) -> bool:
        unmentioned = [
            generation
            for generation, theirs in question.holdings.items()
            if mine.holding(generation) is None and theirs.unseen & ~self.holding(generation).unseen
        ]
        for generation in unmentioned:
            self._touch(generation)
        return bool(unmentioned)

    def _advance(self, now: int, horizon: int) -> None:
        """Stage one is over for all generations below ``horizon``."""
        for generation in range(self._horizon, horizon):
            self._horizon = horizon
            self._announce = True
            self._unfinished[generation] = None
            self._note_change(now, generation)

    def _note_change(self, now: int, generation: int) -> None:
        self._progress_ns = now
        if self._whole[generation]:
            self._unfinished.pop(generation, None)
        self._touch(generation)
        self._uplink_beat.request(now)
        if self._uses_wifi:
            self._wifi_beat.request(now)

    def _touch(self, generation: int) -> None:
        self._touched.pop(generation, None)
        self._touched[generation] = None
        if len(self._touched) > self._most_holdings // 2:
            del self._touched[next(iter(self._touched))]

    def _status(self, now: int) -> Status:
        whole = len(self._unfinished) <= self._most_holdings
        listed = self._unfinished
        if not whole:
            listed = dict.fromkeys(islice(self._unfinished, self._most_holdings // 2)) | self._touched
        holdings = {generation: self.holding(generation) for generation in listed}
        base = min(self.base, self._horizon)
        return Status(self.index, self._horizon, now, base, self._gained, whole, self.selfish, holdings)

    def _report(self, now: int) -> None:
        self._uplink_beat.due = NEVER
        # Once out of coverage, keep quiet: the base station would spend the bearer on us in vain.
        if now - self._served_ns > self.session.patience_ns:
            return
        self.outbox.append((Link.UPLINK, self._encode(now, Link.UPLINK, self._status(now))))
        if self._unfinished and now - self._progress_ns < self.session.final_patience_ns:
            self._uplink_beat.request(now)

    def _tell_neighbours(self, now: int) -> None:
        session, beat = self.session, self._wifi_beat
        beat.due = NEVER
        if None in self._radio:
            beat.request(now)
            return
        # Neighbours take every repair as received, so a device that is left waiting has to ask again.
        stuck_ns = now - self._progress_ns
        repeat_ns = session.patience_ns // 4
        if self._unfinished:
            repeat_ns = min(max(2 * session.status_period_ns, stuck_ns // 4), repeat_ns)
        asking = not self.complete
        if asking and stuck_ns >= session.final_patience_ns:
            return  # it has given up; two such devices could else answer each other for ever
        if self._announce or self._misjudged() or (asking and now - self._announced_ns >= repeat_ns):
            status = self._status(now)
            self._announce, self._announced_ns = False, now
            self._radio.append(None)
            self.outbox.append((Link.WIFI, self._encode(now, Link.WIFI, status)))
            self._view.take(now, status)
        if asking:
            beat.request(max(now, self._announced_ns + repeat_ns - 1))

    def _misjudged(self) -> bool:
        """Whether the neighbours' count of what this device needs is off."""
        return any(
            ledger.needs(self.index) != self.holding(generation).unseen.bit_count()
            for generation, ledger in self._view.ledgers.items()
            if self.index in ledger.unseen
        )

    def _take_turn(self, now: int) -> None:
        """Repair the oldest generation that the scheme has a move for, or wait for whoever should."""
        awaited, self._awaited = self._awaited, None
        turn_due, self._turn_due, self._next_look = self._turn_due, NEVER, NEVER
        if self.selfish or self._radio or self._gone:
            return
        session = self.session
        for ledger in self._view.ledgers.values():
            if not self._view.is_ready(ledger, now):
                self._next_look = min(self._next_look, ledger.ready_ns)
                continue
            move = ledger.local_move()
            if move is None or move.sender is None or ledger.asked_ns < now - session.patience_ns:
                continue
            if move.sender != self.index:
                self._awaited = ledger, move.sender
                self._turn_due = turn_due if self._awaited == awaited else now + self._turn_wait_ns()
            elif (chance := self._slots.next_chance(now)) > now:
                self._next_look = chance
            else:
                self._slots.use(now)
                decoder = self.decoder(ledger.generation)
                repair = build_repair(move, ledger.generation, ledger.size, decoder, self._random.randbytes)
                assert repair.holding is not None
                ledger.report(self.index, repair.holding, now)
                self._radio.append(ledger.record(repair))
                self.outbox.append((Link.WIFI, self._encode(now, Link.WIFI, repair)))
            return

    def _turn_wait_ns(self) -> int:
        """Enough for the frame and a status ahead of it, with jitter so that stand-ins do not collide."""
        session = self.session
        jitter = 1.5 + self._random.random()
        return session.slot_ns + int(jitter * (session.wifi_packet_ns + session.wifi_status_ns))
