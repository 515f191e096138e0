"""A device under feedback. It decodes, and hands each event to the parts that decide what to send."""

import random
from dataclasses import replace

from ncmi_ns3.protocol.announcement import BASE
from ncmi_ns3.protocol.device import Device, RadioPlan
from ncmi_ns3.protocol.feedback import speaking
from ncmi_ns3.protocol.feedback.calls import CallRelay
from ncmi_ns3.protocol.feedback.control_loss import control_loss
from ncmi_ns3.protocol.feedback.group_view import GroupView
from ncmi_ns3.protocol.feedback.hearing import Listener
from ncmi_ns3.protocol.feedback.progress import Progress
from ncmi_ns3.protocol.feedback.reporting import EveryoneReports, Reporter, Reporting
from ncmi_ns3.protocol.feedback.sleeping import sleep_for
from ncmi_ns3.protocol.feedback.starvation import Starvation
from ncmi_ns3.protocol.feedback.stepping_in import SteppingIn
from ncmi_ns3.protocol.feedback.timers import Timers
from ncmi_ns3.protocol.feedback.turns import Turns
from ncmi_ns3.protocol.feedback.wifi_queue import WifiQueue
from ncmi_ns3.protocol.node import Observer, Setup, Storage
from ncmi_ns3.protocol.seeds import derive_seed
from ncmi_ns3.protocol.why import Why
from ncmi_ns3.protocol.wire import Call, Original, Poll, Repair, Request, Status, Symbol


class FeedbackDevice(Device):
    """``Reporting`` sends its reports, ``Speaking`` its statuses on WiFi, and ``Turns`` its repairs."""

    def __init__(
        self,
        setup: Setup,
        index: int,
        storage: Storage,
        observer: Observer,
        selfish: bool = False,
        reporting: type[Reporting] = EveryoneReports,
    ) -> None:
        super().__init__(setup, index, storage, observer, selfish)
        announcement, timers, policy = (
            setup.announcement,
            Timers(setup, index),
            speaking.policy_for(setup, index),
        )
        draws = random.Random(derive_seed(announcement.seed, "device", index))
        self._loses_control_message = control_loss(setup, index)
        self._progress = Progress(self, timers)
        self._listener = Listener(timers.link_life_ns)
        self._view = GroupView(
            self,
            timers,
            owner=index,
            expected=len(announcement.peers(index)),
            # Until the last neighbour begins to speak, then one status that it may defer to, and its own.
            gather_ns=policy.round_ns(timers) + 2 * announcement.times.wifi_status_ns,
        )
        self._queue = WifiQueue(self, self._view.links)
        self._sleep = sleep_for(self, timers, self._queue)
        self._relay = CallRelay(index, self._queue)
        self._uses_wifi = policy is not speaking.NobodySpeaks
        speak = self._ask_neighbours if self._uses_wifi else None
        self._starvation = Starvation(self, timers, self._progress, self._view, speak)
        self._reporting = reporting(
            Reporter(
                device=self,
                timers=timers,
                progress=self._progress,
                view=self._view,
                starvation=self._starvation,
                make_status=self._status,
            )
        )
        self._turns = Turns(self, timers, self._view, self._queue, self._sleep, draws)
        self._stepping_in = SteppingIn(self, timers, self._view)
        self._speaking = policy(
            speaking.Speaker(
                device=self,
                timers=timers,
                progress=self._progress,
                view=self._view,
                listener=self._listener,
                queue=self._queue,
                relay=self._relay,
                make_status=self._status,
                on_spoke=self._on_spoke,
                draw=draws.random,
            )
        )

    def start(self, now: int, late: bool = False) -> None:
        self._progress.start(now, late)
        self._starvation.start(now, late)
        self._reporting.start(now, late)
        if late and self._uses_wifi:
            self._speaking.request(now, Why.JOINING)
        self._set_deadline()

    def give_notice(self, now: int) -> None:
        self._reporting.give_notice(now)
        if self._uses_wifi and self._sleep.may_send(now):
            self._speaking.give_notice(now)

    def radio_plan(self, now: int) -> RadioPlan:
        return self._sleep.plan(now)

    def receive(self, now: int, datagram: bytes) -> None:
        message = self._parse(now, datagram)
        if message is None:
            return
        if isinstance(message, Original):
            if not self._on_original(now, message, len(datagram)):
                return
        elif isinstance(message, Request | Symbol):
            self._observer.rejected(now)
        else:
            self._note_sender(now, message)
            if isinstance(message, Repair):
                self._on_repair(now, message, len(datagram))
            else:
                self._on_control(now, message, len(datagram))
        self._set_deadline()

    def sent(self, now: int) -> None:
        if self.gone:
            return
        if repair := self._queue.frame_gone():
            self._sleep.on_work(now, own=True)
            self._starvation.on_wifi_repair(now, repair.generation)
            self._turns.on_repair_gone(now, repair)
        self._turns.take_turn(now)
        self._set_deadline()

    def wake(self, now: int) -> None:
        if self.gone:
            return
        if self.layout.drop_late:
            for generation in self.drop_late(now, self._progress.horizon):
                self._on_change(now, generation)
            self._view.drop_late(now)
        self._reporting.wake(now)
        if self._sleep.may_send(now):
            self._speaking.put_off(self._sleep.may_send_since_ns(now))
            self._speaking.wake(now)
        self._turns.wake(now)
        self._set_deadline()

    def _set_deadline(self) -> None:
        self.deadline = min(self._reporting.due, self._sleep.chance_ns(self._speaking.due), self._turns.due)

    def _on_spoke(self, now: int, status: Status) -> None:
        # The silence of a neighbour that may be asleep does not show that it has nothing to give.
        self._sleep.on_status(now, status)
        if self._sleep.neighbours_can_answer(now):
            self._starvation.on_spoke(now)

    def _ask_neighbours(self, now: int) -> None:
        self._speaking.request(now, Why.TIMEOUT)

    def _status(self, now: int) -> Status:
        return self._progress.status(now, self._queue.frames_sent, self._listener.hearing(now))

    def _on_original(self, now: int, original: Original, length: int) -> bool:
        """Says whether there is news. There is none in the middle of a generation's stage one."""
        horizon = self._progress.note_original(now, original)
        self._absorb(now, original, length)
        if original.generation < self._progress.horizon:
            self._on_change(now, original.generation)  # it came by unicast, or was overtaken on its way
        elif horizon > self._progress.horizon:
            self._raise_horizon(now, horizon)
        else:
            return False
        return True

    def _note_sender(self, now: int, message: Repair | Status | Poll | Call) -> None:
        if message.sender == BASE or isinstance(message, Poll):
            self._progress.bearer_heard_ns = now
        else:
            frames_heard = self._listener.hear(now, message.sender, message.sequence)
            self._view.links.note_frames(message.sender, frames_heard)
            self._speaking.on_frame(now)

    def _on_repair(self, now: int, repair: Repair, length: int) -> None:
        over_wifi = repair.sender != BASE
        self._progress.served_ns = now
        innovative = self._absorb(now, repair, length)
        self._raise_horizon(now, repair.generation + 1)
        if innovative:
            self._progress.note_gain(now, over_wifi)
            self._on_change(now, repair.generation)
        # Neighbours need not have heard a cellular repair, so those stay out of the picture that all share.
        if over_wifi:
            self._sleep.on_work(now, own=False)
            self._starvation.on_wifi_repair(now, repair.generation)
            self._turns.on_repair_heard(now, repair)

    def _on_control(self, now: int, message: Status | Poll | Call, length: int) -> None:
        self._observer.received(now, message, length, None)
        if self._loses_control_message():
            return
        self._raise_horizon(now, message.horizon)
        if isinstance(message, Status):
            self._on_status(now, message)
            return
        self._progress.served_ns = now
        if self._is_asked_to_report(message):
            self._reporting.on_poll(now)
        if isinstance(message, Call) and self._relay.take(message):
            self._on_call(now, message)

    def _is_asked_to_report(self, message: Poll | Call) -> bool:
        """A finished phone leaves its cellular radio alone while the base station waits for another."""
        if isinstance(message, Call):
            return not self.complete
        return not message.addressed or bool(message.addressed >> self.index & 1)

    def _on_status(self, now: int, status: Status) -> None:
        self._progress.note_status(now)
        self._sleep.on_status(now, status)
        if not status.leaving:
            self._speaking.on_status(now, status)
            self._turns.on_status(now, status)
        self._view.take(now, status)
        self._answer(now, status)

    def _answer(self, now: int, theirs: Status) -> None:
        if self._stepping_in.on_status(now, theirs):
            self._speaking.request(now, Why.ASKED)
        self._turns.take_turn(now)

    def _on_call(self, now: int, call: Call) -> None:
        self._progress.note_call(now)
        self._speaking.on_call(now, call)
        if (stuck := call.status) and stuck.sender != self.index:
            if not self._listener.hears(now, stuck.sender):
                # This device could not hear its repairs, so it must not wait for it to take a turn.
                stuck = replace(stuck, selfish=True)
                # Nor has it any other sign of whether its own repairs arrive.
                self._turns.on_status(now, stuck)
            # A stuck device has listened for long, so a sender that it does not list is out of its range.
            self._view.take(now, stuck, maybe_in_range=0)
            self._answer(now, stuck)

    def _raise_horizon(self, now: int, horizon: int) -> None:
        """Stage one is over for all generations below ``horizon``."""
        while self._progress.horizon < horizon:
            generation = self._progress.end_generation(now)
            self._speaking.on_generation_end(now)
            self._on_change(now, generation)

    def _on_change(self, now: int, generation: int) -> None:
        self._progress.note_change(now, generation)
        self._starvation.on_change(now, generation)
        self._reporting.on_change(now)
        self._speaking.on_change(now)
