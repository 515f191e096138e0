"""When a device sends a status to its neighbours over WiFi, which we call *speaking*, and why.

There are two policies, and the scheme decides between them:

- ``EveryoneSpeaks``, for XORs. An XOR helps only the devices that its sender knows about, so all must speak.
- ``FewSpeak``, for a scheme that sets ``mixes_locally``. A mix helps nearly everyone, so most can keep quiet.

A scheme without WiFi moves gets ``NobodySpeaks``.

A device speaks for these reasons. It waits for its own *beat*, an instant in each status period, or for the
end of a short random wait, the *contest*.

========== ============================================================== ================ ============
Why        Condition                                                      EveryoneSpeaks   FewSpeak
========== ============================================================== ================ ============
generation A generation's stage one has ended.                            at the beat      no
keepalive  The same, and it has never spoken, or not for a long time.     (as generation)  at the beat
asked      A neighbour has missed a generation's end, or a call is for a  at the beat      at the beat
           device that hears this one, or ``stepping_in.py`` says so.
joining    It has joined late.                                            at the beat      at the beat
leaving    It gives notice.                                               at once          at once
timeout    It is unfinished, and has waited too long: see ``_repeat_ns``. at the beat      at the beat
news       It can tell that the neighbours misjudge its need.             at the beat      no
news       Its state would change which mixes are sent: see ``news.py``.  no               after contest
generation A neighbour may not know that a generation has ended.          no               after contest
========== ============================================================== ================ ============

It never speaks while an earlier status or call is still in its radio, or once it has given up. Before it
turns to the base station on demand, ``starvation.py`` may have it speak early, as at a timeout.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from ncmi_ns3.protocol.clock import LONG_AGO, NEVER
from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.feedback import news
from ncmi_ns3.protocol.feedback.calls import CallRelay
from ncmi_ns3.protocol.feedback.group_view import GroupView
from ncmi_ns3.protocol.feedback.hearing import Listener
from ncmi_ns3.protocol.feedback.progress import Progress
from ncmi_ns3.protocol.feedback.schedules import Beat, Contest
from ncmi_ns3.protocol.feedback.timers import Timers
from ncmi_ns3.protocol.feedback.wifi_queue import WifiQueue
from ncmi_ns3.protocol.node import Setup, uses_wifi
from ncmi_ns3.protocol.why import Why
from ncmi_ns3.protocol.wire import Call, Status


@dataclass(frozen=True, kw_only=True)
class Speaker:
    """The parts of a device that a policy looks at and sends through."""

    device: Device
    timers: Timers
    progress: Progress
    view: GroupView
    listener: Listener
    queue: WifiQueue
    relay: CallRelay
    #: Takes the time.
    make_status: Callable[[int], Status]
    #: Takes the time and the status.
    on_spoke: Callable[[int, Status], None]
    #: Uniform in [0, 1).
    draw: Callable[[], float]


class Speaking(ABC):
    """What both policies do on the beat: answer, ask again, and pass on calls."""

    def __init__(self, speaker: Speaker) -> None:
        self._speaker = speaker
        self._device, self._timers = speaker.device, speaker.timers
        self._progress, self._view = speaker.progress, speaker.view
        self._peers = peers = self._device.setup.announcement.peers(self._device.index)
        self._beat = Beat(self._timers.status_period_ns, peers.index(self._device.index), len(peers))
        self._owed: Why | None = None  # the reason for a status at the next beat
        self._spoke_ns = LONG_AGO

    @staticmethod
    @abstractmethod
    def round_ns(timers: Timers) -> int:
        """The longest time from a generation's end until a device that has news of it speaks."""

    @property
    def due(self) -> int:
        """When ``wake`` has something to do."""
        return self._beat.due

    @abstractmethod
    def on_generation_end(self, now: int) -> None:
        """The device has learned that a generation's stage one is over. ``on_change`` follows."""

    def on_change(self, now: int) -> None:
        """What the device lacks has changed."""
        self._beat.request(now)

    def request(self, now: int, why: Why) -> None:
        """Speak at the next beat."""
        self._owed = self._owed or why
        self._beat.request(now)

    def give_notice(self, now: int) -> None:
        """Tell the neighbours at once not to serve the device, nor to wait for its turns."""
        speaker = self._speaker
        speaker.queue.next_sequence()
        speaker.queue.send_control(now, replace(speaker.make_status(now), leaving=True), Why.LEAVING)

    def on_frame(self, now: int) -> None:
        """It has heard a neighbour's frame, of any kind."""
        return

    def on_status(self, now: int, theirs: Status) -> None:
        """It has heard a neighbour's status."""
        mine = self._view.statuses.get(self._device.index)
        if mine is None:
            return
        # A status made before this device's own could not yet have known better.
        missed_an_end = theirs.horizon < mine.horizon and mine.time_ns < theirs.time_ns
        if missed_an_end:
            self._owed = Why.ASKED
            self._beat.request(now)

    def on_call(self, now: int, call: Call) -> None:
        """It has heard a new call, which it passes on at its next beat."""
        self._beat.request(now)
        index, stuck = self._device.index, call.status
        if stuck and stuck.sender != index and stuck.hearing.anyone >> index & 1:
            self._owed = Why.ASKED

    def put_off(self, until: int) -> None:
        """The radio has slept ``until`` then. If all now said at once what is overdue, they would collide."""
        self._beat.put_off(until)

    def wake(self, now: int) -> None:
        """Speak, if a status is due."""
        if self._beat.due <= now:
            self._on_beat(now)

    def _on_beat(self, now: int) -> None:
        self._beat.due = NEVER
        if self._speaker.queue.holds_control_frame():
            self._beat.request(now)
            return
        self._speaker.relay.pass_on(now, self._progress.horizon)
        if self._progress.has_given_up(now):
            return
        unfinished, repeat_ns = not self._device.complete, self._repeat_ns(now)
        if self._owed:
            self._speak(now, self._owed)
        elif unfinished and now >= self._waiting_since_ns() + repeat_ns:
            self._speak(now, Why.TIMEOUT)
        elif self._has_news_on_beat():
            self._speak(now, Why.NEWS)
        if unfinished:
            # The first beat at or after the timeout.
            self._beat.request(max(now, self._waiting_since_ns() + repeat_ns - 1))

    def _repeat_ns(self, now: int) -> int:
        """How long it waits before it asks again. It has to, as neighbours take every repair as received."""
        timers = self._timers
        if not self._progress.backlog:
            return timers.longest_repeat_ns  # it can only have missed the end of a generation
        backed_off_ns = (now - self._progress.advanced_ns) // timers.repeat_divisor
        return min(max(timers.shortest_repeat_ns, backed_off_ns), timers.longest_repeat_ns)

    def _waiting_since_ns(self) -> int:
        """When the wait of ``_repeat_ns`` began."""
        return self._spoke_ns

    def _has_news_on_beat(self) -> bool:
        return False

    def _speak(self, now: int, why: Why) -> None:
        speaker = self._speaker
        speaker.queue.next_sequence()  # first, since the status carries the new count of frames
        status = speaker.make_status(now)
        self._owed, self._spoke_ns = None, now
        speaker.queue.send_control(now, status, why)
        self._view.take(now, status)
        speaker.on_spoke(now, status)


class EveryoneSpeaks(Speaking):
    """Each device speaks after each generation, and whenever its neighbours misjudge it."""

    @staticmethod
    def round_ns(timers: Timers) -> int:
        return timers.status_period_ns

    def on_generation_end(self, now: int) -> None:
        self._owed = Why.GENERATION

    def _has_news_on_beat(self) -> bool:
        return news.is_misjudged(self._device, self._view)


class FewSpeak(Speaking):
    """After any change or frame a device waits a short random time, and then speaks if it still has news."""

    def __init__(self, speaker: Speaker) -> None:
        super().__init__(speaker)
        self._contest = Contest(self._timers.contest_ns, len(self._peers), speaker.draw)
        self._neighbours_horizon = 0  # the furthest that any neighbour's status has told of

    @staticmethod
    def round_ns(timers: Timers) -> int:
        return timers.contest_ns

    @property
    def due(self) -> int:
        return min(self._beat.due, self._contest.due)

    def on_generation_end(self, now: int) -> None:
        if now - self._spoke_ns > self._timers.keepalive_ns:
            self._owed = self._owed or Why.KEEPALIVE

    def on_change(self, now: int) -> None:
        super().on_change(now)
        self._contest.request(now)

    def on_frame(self, now: int) -> None:
        self._contest.request(now)

    def on_status(self, now: int, theirs: Status) -> None:
        self._neighbours_horizon = max(self._neighbours_horizon, theirs.horizon)
        super().on_status(now, theirs)

    def put_off(self, until: int) -> None:
        super().put_off(until)
        self._contest.put_off(until)

    def wake(self, now: int) -> None:
        super().wake(now)
        if self._contest.due <= now:
            self._on_contest_end(now)

    def _waiting_since_ns(self) -> int:
        """Mixes for others help this device too, so it is not kept waiting while they come."""
        progress = self._progress
        helped_ns = progress.unhelped_since_ns if progress.backlog else progress.bearer_heard_ns
        return max(self._spoke_ns, helped_ns)

    def _on_contest_end(self, now: int) -> None:
        self._contest.due = NEVER
        if self._speaker.queue.holds_control_frame() or self._progress.has_given_up(now):
            return
        just_spoke = now - self._spoke_ns < self._timers.status_period_ns
        if news.changes_mixes(
            self._device, self._view, self._timers, self._progress.backlog, now=now, just_spoke=just_spoke
        ):
            self._speak(now, Why.NEWS)
        elif self._must_tell_horizon(now):
            self._speak(now, Why.GENERATION)

    def _must_tell_horizon(self, now: int) -> bool:
        """A neighbour that does not hear the bearer learns of a generation's end only from the others."""
        view, horizon = self._view, self._progress.horizon
        mine = view.statuses.get(self._device.index)
        if mine and mine.horizon == horizon:
            return False
        nobody_has_told = self._neighbours_horizon < horizon
        if nobody_has_told and not any(ledger.needed_mask() for ledger in view.ledgers.values()):
            return True  # the air is idle, so it costs nothing
        return any(
            theirs.off_bearer
            and theirs.horizon < horizon
            and self._speaker.listener.hears(now, theirs.sender)
            for theirs in view.statuses.values()
        )


class NobodySpeaks(EveryoneSpeaks):
    """For a device without WiFi, or a scheme without WiFi moves. Nothing asks for a beat."""

    def on_call(self, now: int, call: Call) -> None:
        return

    def on_change(self, now: int) -> None:
        return


def policy_for(setup: Setup, device: int) -> type[Speaking]:
    """The policy that suits this device and the transfer's scheme."""
    if not (uses_wifi(setup.scheme) and setup.announcement.has_wifi(device)):
        return NobodySpeaks
    return FewSpeak if setup.scheme.mixes_locally else EveryoneSpeaks
