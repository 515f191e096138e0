"""All that a node has heard of the group: each device's last status, and a ledger per open generation."""

from ncmi_ns3.protocol.feedback.ledger import Ledger
from ncmi_ns3.protocol.node import Setup
from ncmi_ns3.protocol.wire import Status


class GroupView:
    def __init__(self, setup: Setup, gather_ns: int) -> None:
        """``gather_ns`` is the time that all devices need to report on a new generation."""
        self._setup = setup
        self._gather_ns = gather_ns
        self.statuses: dict[int, Status] = {}
        #: Oldest generation first.
        self.ledgers: dict[int, Ledger] = {}

    def take(self, now: int, status: Status) -> None:
        last = self.statuses.get(status.sender)
        if last is None or last.time_ns <= status.time_ns:
            self.statuses[status.sender] = status
        for generation, holding in status.holdings.items():
            if holding.wants:
                (self.ledgers.get(generation) or self._open(now, generation)).asked_ns = now
        stale_ns = now - self._setup.session.patience_ns
        for ledger in list(self.ledgers.values()):
            _tell(ledger, status)
            if ledger.asked_ns < stale_ns or not any(ledger.missing.values()):
                del self.ledgers[ledger.generation]

    def forget(self, device: int) -> None:
        self.statuses.pop(device, None)
        for ledger in self.ledgers.values():
            ledger.forget(device)

    def is_ready(self, ledger: Ledger, now: int) -> bool:
        return now >= ledger.ready_ns or len(ledger.missing) == self._setup.session.devices

    def _open(self, now: int, generation: int) -> Ledger:
        ledger = Ledger(self._setup, generation, now + self._gather_ns)
        for status in self.statuses.values():
            _tell(ledger, status)
        self.ledgers = dict(sorted({**self.ledgers, generation: ledger}.items()))
        return ledger


def _tell(ledger: Ledger, status: Status) -> None:
    holding = status.holding(ledger.generation)
    if holding is not None:
        ledger.report(status.sender, holding, status.time_ns, status.selfish)
