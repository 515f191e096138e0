"""A device that could help a neighbour, and that the picture of the group would never name as the sender.

Turns follow from what each device has announced, and from whom each has said that it hears. A finished device
has no reason of its own to speak, so a picture that is wrong about it would stay wrong. There are three ways:

- It has decoded a packet since its last status, and no other sender has that. It then speaks.
- The neighbour hears it only weakly, and the better senders do not deliver: they may have left, or not hear
  the neighbour. Once that is stuck, it passes them over.
- The neighbour has not heard it, or has forgotten it. Once that is stuck, it speaks now and then.
"""

from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.feedback.group_view import GroupView
from ncmi_ns3.protocol.feedback.ledger import Ledger
from ncmi_ns3.protocol.feedback.timers import Timers
from ncmi_ns3.protocol.wire import Status


class SteppingIn:
    """Looks at each neighbour's status for ``device``, once ``view`` has taken it in."""

    def __init__(self, device: Device, timers: Timers, view: GroupView) -> None:
        self._device = device
        self._timers = timers
        self._view = view
        # By neighbour: its first unfinished generation and its gains from WiFi, and since when these stand.
        self._standing: dict[int, tuple[tuple[int, int], int]] = {}

    def on_status(self, now: int, theirs: Status) -> bool:
        """Pass over the senders that fail this neighbour, and say whether the device has to speak."""
        if self._device.selfish or theirs.leaving or not theirs.holdings:
            return False
        needy, view = theirs.sender, self._view
        is_stuck = self._note_progress(now, theirs)
        ledgers = [view.ledgers[generation] for generation in theirs.holdings if generation in view.ledgers]
        can_help_in = [ledger for ledger in ledgers if self._has_for(needy, ledger)]
        if not can_help_in:
            return False
        itself = 1 << self._device.index
        may_be_heard = bool(view.links.audible(needy) & itself)
        if is_stuck and may_be_heard and not view.links.strong(needy) & itself:
            for ledger in can_help_in:
                self._pass_over_better_senders(needy, ledger)
        if is_stuck and not theirs.hearing.anyone & itself and self._has_been_quiet(now):
            return True
        return may_be_heard and any(self._alone_holds_unannounced(needy, ledger) for ledger in can_help_in)

    def _note_progress(self, now: int, theirs: Status) -> bool:
        """Says whether the neighbour is stuck."""
        state = theirs.base, theirs.gained
        last_state, since_ns = self._standing.get(theirs.sender, (None, now))
        if state != last_state:
            self._standing[theirs.sender] = state, now
            return False
        return now - since_ns > self._timers.stuck_ns

    def _has_for(self, needy: int, ledger: Ledger) -> int:
        """The mask of the packets that the device has decoded and the neighbour still needs."""
        return ledger.open.get(needy, 0) & ~self._device.holding(ledger.generation).wants

    def _has_been_quiet(self, now: int) -> bool:
        mine = self._view.statuses.get(self._device.index)
        return mine is None or now - mine.time_ns >= self._timers.stuck_ns

    def _better_senders(self, needy: int, ledger: Ledger) -> list[int]:
        strong = self._view.links.strong(needy)
        return [it for it in ledger.senders if strong >> it & 1 and it not in (needy, self._device.index)]

    def _pass_over_better_senders(self, needy: int, ledger: Ledger) -> None:
        for sender in self._better_senders(needy, ledger):
            if ledger.helps(sender, needy):
                ledger.pass_over(sender)

    def _alone_holds_unannounced(self, needy: int, ledger: Ledger) -> bool:
        unannounced = self._has_for(needy, ledger) & ledger.missing.get(self._device.index, 0)
        for sender in self._better_senders(needy, ledger) if unannounced else ():
            unannounced &= ledger.missing[sender]
        return bool(unannounced)
