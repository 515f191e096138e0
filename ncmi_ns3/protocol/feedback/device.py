"""A device under feedback: it reports its state, and repairs when the scheme says that it is its turn."""

import random
from collections import Counter, deque
from dataclasses import replace

from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.feedback import news
from ncmi_ns3.protocol.feedback.backlog import Backlog
from ncmi_ns3.protocol.feedback.backoff import Backoff
from ncmi_ns3.protocol.feedback.group_view import GroupView
from ncmi_ns3.protocol.feedback.hearing import Listener
from ncmi_ns3.protocol.feedback.ledger import Entry, Ledger
from ncmi_ns3.protocol.feedback.timing import Beat, Contest, Slots
from ncmi_ns3.protocol.node import Link, Observer, Setup, Storage, build_repair
from ncmi_ns3.protocol.session import BASE, NEVER, derive_seed
from ncmi_ns3.protocol.wire import SEQUENCES, Call, Message, Original, Poll, Repair, Request, Status
from ncmi_ns3.schemes import Move

_LONG_AGO = -NEVER
# In generations.
_LOSS_MEMORY = 4


class FeedbackDevice(Device):
    """Takes turns by the state that it has *announced*, not its true one, so that neighbours agree."""

    def __init__(
        self, setup: Setup, index: int, storage: Storage, observer: Observer, selfish: bool = False
    ) -> None:
        super().__init__(setup, index, storage, observer, selfish)
        session = self.session
        self._random = random.Random(derive_seed(session.seed, "device", index))
        self._slots = Slots(session, self._random.random)
        #: It speaks only if it has news, and then at once. Otherwise it speaks at its beat.
        self._terse = setup.scheme.mixes_locally and setup.uses_wifi
        gather_ns = (
            session.contest_ns if self._terse else session.status_period_ns
        ) + 2 * session.wifi_status_ns
        self._view = GroupView(setup, index, gather_ns, session.group_size)
        self._listener = Listener(session.link_life_ns)
        self._backoff = Backoff(session, index, self._random.random)
        self._backlog = Backlog(self)
        self._wifi_beat = Beat(session.status_period_ns, index % session.group_size, session.group_size)
        self._uplink_beat = Beat(session.report_period_ns, index, session.devices)
        self._contest = Contest(session, self._random.random)
        self._horizon = 0
        self._neighbours_horizon = 0  # the furthest that any WiFi frame has told of
        self._gained = self._frames = 0
        self._originals: Counter[int] = Counter()  # heard, of each generation that is not over
        self._loss = 0.0
        # When it first knew of a generation's end; and when it last heard that the transfer goes on, heard
        # the bearer, got further, had reason to expect help, and spoke.
        self._began_ns = self._served_ns = NEVER
        self._bearer_ns = self._announced_ns = _LONG_AGO
        self._progress_ns = self._hopeful_ns = 0
        self._announce = False
        self._call: Call | None = None  # to pass on
        self._call_serial = 0
        self._radio: deque[tuple[int, Entry] | None] = deque()  # repairs not yet sent, and None for others
        self._awaited: tuple[Ledger, int] | None = None
        self._turn_due = self._next_look = NEVER
        self._gone = False

    def receive(self, now: int, datagram: bytes) -> None:
        message = self._parse(now, datagram)
        if message is None:
            return
        if isinstance(message, Original):
            self._served_ns = self._progress_ns = self._bearer_ns = now
            self._absorb(now, message, len(datagram))
            if message.generation < self._horizon:
                self._note_change(now, message.generation)
            else:
                self._originals[message.generation] += 1
                horizon = message.generation + (message.index + 1 == self.session.size(message.generation))
                if horizon == self._horizon:
                    return
                self._advance(now, horizon)
        elif isinstance(message, Request):
            self._observer.rejected(now)
        else:
            self._note_sender(now, message)
            if isinstance(message, Repair):
                self._on_repair(now, message, len(datagram))
            else:
                self._observer.received(now, message, len(datagram), None)
                if not self.ignores_control():
                    self._on_control(now, message)
        self._set_deadline()

    def sent(self, now: int) -> None:
        if repair := self._radio.popleft():
            generation, entry = repair
            entry.done_ns = now
            self._backoff.sent(generation, entry.helped)
            self._awaited = None
        self._take_turn(now)
        self._set_deadline()

    def wake(self, now: int) -> None:
        if self.session.drop_late and not self._gone:
            for generation in self.drop_late(now, self._horizon):
                self._note_change(now, generation)
            self._view.drop_late(now)
        if self._uplink_beat.due <= now:
            self._report(now)
        if self._wifi_beat.due <= now:
            self._on_beat(now)
        if self._contest.due <= now:
            self._on_contest(now)
        if self._awaited and self._turn_due <= now:
            ledger, sender = self._awaited
            ledger.excuse(sender)
        self._take_turn(now)
        self._set_deadline()

    def leave(self) -> None:
        self._gone = True
        self._awaited = None
        self._uplink_beat.due = self._wifi_beat.due = self._contest.due = self.deadline = NEVER

    def _set_deadline(self) -> None:
        self.deadline = min(
            self._uplink_beat.due, self._wifi_beat.due, self._contest.due, self._turn_due, self._next_look
        )

    # What it hears.

    def _note_sender(self, now: int, message: Repair | Status | Poll | Call) -> None:
        if message.sender == BASE or isinstance(message, Poll):
            self._bearer_ns = now
        else:
            frames = self._listener.hear(now, message.sender, message.sequence)
            self._view.links.note_frames(message.sender, frames)
            if self._terse:
                self._contest.request(now)

    def _on_repair(self, now: int, repair: Repair, length: int) -> None:
        self._served_ns = now
        useful = self._absorb(now, repair, length)
        self._advance(now, repair.generation + 1)
        if useful:
            self._gained += repair.sender != BASE
            self._hopeful_ns = now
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

    def _on_control(self, now: int, message: Status | Poll | Call) -> None:
        self._served_ns = min(self._served_ns, now) if isinstance(message, Status) else now
        self._advance(now, message.horizon)
        if isinstance(message, Status):
            self._on_status(now, message)
        else:
            self._uplink_beat.request(now)
            if (
                isinstance(message, Call)
                and 0 < (message.serial - self._call_serial) % SEQUENCES < SEQUENCES // 2
            ):
                self._on_call(now, message)

    def _on_status(self, now: int, status: Status) -> None:
        self._neighbours_horizon = max(self._neighbours_horizon, status.horizon)
        mine = self._view.statuses.get(self.index)
        # The neighbour has missed the end of a generation, or asks about one that we have not mentioned.
        if mine and (
            (status.horizon < mine.horizon and mine.time_ns < status.time_ns)
            or (not mine.whole and self._can_answer(status, mine))
        ):
            self._announce = True
            self._wifi_beat.request(now)
        others = status.hearing.anyone & ~(1 << self.index)
        self._backoff.heard(now, status, others & ~mine.hearing.anyone if mine else 0)
        self._view.take(now, status)
        self._take_turn(now)

    def _on_call(self, now: int, call: Call) -> None:
        self._call, self._call_serial = call, call.serial
        # For as long as the base station goes on, so does the device.
        self._progress_ns = max(
            self._progress_ns, now - self.session.final_patience_ns + self.session.patience_ns
        )
        self._wifi_beat.request(now)
        if (status := call.status) and status.sender != self.index:
            self._announce |= bool(status.hearing.anyone >> self.index & 1)
            # One that cannot be heard is no sender to wait for.
            unheard = not self._listener.hears(now, status.sender)
            self._view.take(now, replace(status, selfish=status.selfish or unheard), doubted=0)
            self._take_turn(now)

    def _can_answer(self, question: Status, mine: Status) -> bool:
        unmentioned = [
            generation
            for generation, theirs in question.holdings.items()
            if mine.holding(generation) is None and theirs.unseen & ~self.holding(generation).unseen
        ]
        for generation in unmentioned:
            self._backlog.touch(generation)
        return bool(unmentioned)

    def _advance(self, now: int, horizon: int) -> None:
        """Stage one is over for all generations below ``horizon``."""
        for generation in range(self._horizon, horizon):
            self._horizon = horizon
            missed = 1 - min(self._originals.pop(generation, 0) / self.session.size(generation), 1)
            self._loss += (missed - self._loss) / min(generation + 1, _LOSS_MEMORY)
            self._began_ns = min(self._began_ns, now)
            # Even the tersest must speak now and then, or its neighbours would take it to have gone.
            self._announce |= not self._terse or 3 * (now - self._announced_ns) > self.session.link_life_ns
            if not self._backlog:
                self._hopeful_ns = now
            self._backlog.add(generation)
            self._note_change(now, generation)

    def _note_change(self, now: int, generation: int) -> None:
        self._progress_ns = now
        self._backlog.note_change(generation)
        self._uplink_beat.request(now)
        if self.setup.uses_wifi:
            self._wifi_beat.request(now)
        if self._terse:
            self._contest.request(now)

    # What it says.

    def _status(self, now: int) -> Status:
        session = self.session
        return Status(
            self.index,
            self._horizon,
            now,
            min(self.base, self._horizon),
            self._gained,
            self._backlog.fits,
            self.selfish,
            self._backlog.holdings(),
            self._frames % SEQUENCES,
            self._listener.hearing(now),
            round(255 * self._loss),
            off_bearer=now - self._bearer_ns > session.patience_ns,
            fresh=now - self._began_ns < session.status_period_ns + session.contest_ns,
        )

    def _report(self, now: int) -> None:
        self._uplink_beat.due = NEVER
        # Once out of coverage, keep quiet: the base station would spend the bearer on us in vain.
        if now - self._served_ns > self.session.patience_ns:
            return
        self.outbox.append((Link.UPLINK, self._encode(now, Link.UPLINK, self._status(now))))
        if self._backlog and not self._has_given_up(now):
            self._uplink_beat.request(now)

    def _has_given_up(self, now: int) -> bool:
        """It then says nothing. Two devices that are stuck could else answer each other for ever."""
        session = self.session
        is_over = now - self._playout.start_ns > session.end_ns
        return not self.complete and (is_over or now - self._progress_ns >= session.final_patience_ns)

    def _on_beat(self, now: int) -> None:
        session, beat = self.session, self._wifi_beat
        beat.due = NEVER
        if None in self._radio:
            beat.request(now)
            return
        if call := self._call:
            self._call = None
            self._transmit(now, Call(self.index, self._horizon, call.serial, call.status, self._next_frame()))
        if self._has_given_up(now):
            return
        # Neighbours take every repair as received, so a device that is left waiting has to ask again.
        repeat_ns = session.patience_ns // 4
        if self._backlog:
            repeat_ns = min(max(2 * session.status_period_ns, (now - self._progress_ns) // 4), repeat_ns)
        waiting_since = self._announced_ns
        if self._terse:
            waiting_since = max(waiting_since, self._hopeful_ns if self._backlog else self._bearer_ns)
        asking = not self.complete and now - waiting_since >= repeat_ns
        if self._announce or asking or (not self._terse and news.is_misjudged(self, self._view)):
            self._speak(now)
            waiting_since = now
        if not self.complete:
            beat.request(max(now, waiting_since + repeat_ns - 1))

    def _on_contest(self, now: int) -> None:
        self._contest.due = NEVER
        if None in self._radio or self._has_given_up(now):
            return
        view, rested = self._view, now - self._announced_ns >= self.session.status_period_ns
        if news.matters_to_mixes(self, view, self._backlog.oldest(), now, rested) or self._must_tell_horizon(
            now
        ):
            self._speak(now)

    def _must_tell_horizon(self, now: int) -> bool:
        """A neighbour that does not hear the bearer learns of a generation only from the others."""
        mine = self._view.statuses.get(self.index)
        if mine and mine.horizon == self._horizon:
            return False
        idle = not any(ledger.needed_mask() for ledger in self._view.ledgers.values())
        return (idle and self._neighbours_horizon < self._horizon) or any(
            status.off_bearer and status.horizon < self._horizon and self._listener.hears(now, status.sender)
            for status in self._view.statuses.values()
        )

    def _speak(self, now: int) -> None:
        self._next_frame()
        status = self._status(now)
        self._announce, self._announced_ns = False, now
        self._transmit(now, status)
        self._view.take(now, status)

    def _next_frame(self) -> int:
        self._frames += 1
        self._view.links.note_frames(self.index, self._frames - 1)  # this one has yet to arrive
        return self._frames % SEQUENCES

    def _transmit(self, now: int, message: Message, repair: tuple[int, Entry] | None = None) -> None:
        self._radio.append(repair)
        self.outbox.append((Link.WIFI, self._encode(now, Link.WIFI, message)))

    # What it repairs.

    def _take_turn(self, now: int) -> None:
        """Repair the oldest generation that the scheme has a move for, or wait for whoever should."""
        awaited, self._awaited = self._awaited, None
        turn_due, self._turn_due, self._next_look = self._turn_due, NEVER, NEVER
        if self.selfish or self._radio or self._gone:
            return
        self._view.links.cut(self.index, self._backoff.avoided(now))
        self._next_look = self._backoff.next_change_ns
        self._playout.now_ns = now
        if self.session.drop_late:
            self._view.drop_late(now)
        for ledger in self._view.in_order(self._view.ledgers.values()):
            if not self._view.is_ready(ledger, now):
                self._next_look = min(self._next_look, ledger.ready_ns)
                continue
            move = ledger.local_move()
            if move is None or move.sender is None or ledger.asked_ns < now - self.session.patience_ns:
                continue
            if move.sender != self.index:
                self._awaited = ledger, move.sender
                self._turn_due = turn_due if self._awaited == awaited else now + self._turn_wait_ns()
            elif (chance := self._slots.next_chance(now)) > now:
                self._next_look = chance
            else:
                self._repair(now, ledger, move)
            return

    def _repair(self, now: int, ledger: Ledger, move: Move) -> None:
        self._slots.use(now)
        generation, weights = ledger.generation, self._random.randbytes
        repair = build_repair(
            move,
            generation,
            ledger.size,
            self.decoder(generation),
            weights,
            self._next_frame(),
            ledger.dropped,
        )
        assert repair.holding is not None
        ledger.report(self.index, repair.holding, now)
        self._transmit(now, repair, (generation, ledger.record(repair)))

    def _turn_wait_ns(self) -> int:
        """Enough for the frame and a status ahead of it, with jitter so that stand-ins do not collide."""
        session = self.session
        jitter = 1.5 + self._random.random()
        return session.slot_ns + int(jitter * (session.wifi_packet_ns + session.wifi_status_ns))
