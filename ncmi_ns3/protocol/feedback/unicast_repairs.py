"""``repair.downlink``: repairs that go by unicast to the device that asked, which passes them on."""

import math

from ncmi_ns3.coding.masks import members
from ncmi_ns3.protocol.base_station import BaseStation
from ncmi_ns3.protocol.downlink import ON_AIR_NS, Downlink, UnicastSender
from ncmi_ns3.protocol.wire import Holding, Status

# A group that lost a whole generation may do better on the next repair.
_LEAST_DELIVERY = 0.02


class UnicastRepairs:
    """Answers reports for ``base_station``: ``always``, or where that costs less spectrum than the bearer."""

    def __init__(self, base_station: BaseStation, downlink: Downlink, always: bool) -> None:
        self._base_station = base_station
        self._layout = base_station.layout
        self._downlink = downlink
        self._always = always
        self.sender = UnicastSender(base_station, downlink, base_station.setup.rounds.give_up_ns)
        # By device, the share of a generation that its group lacked when it first asked for the newest one.
        self._group_loss: dict[int, tuple[int, float]] = {}
        # By device, the oldest generation that it has asked for with what it lacks of that, and since when.
        self._asked: dict[int, tuple[tuple[int, Holding], int]] = {}

    def take(self, now: int, report: Status, askers: int) -> bool:
        """Send what a report lacks, unless the bearer is cheaper with this many ``askers``. Says whether."""
        if not self._always and self._bearer_is_better(now, report, askers):
            return False
        layout, playout = self._layout, self._base_station.playout
        packets = [
            layout.first(generation) + index
            for generation, holding in report.holdings.items()
            for index in members(holding.just_enough(playout.dropped(generation, now)))
        ]
        is_lost = report.off_bearer or not report.holdings
        if is_lost and report.horizon < (horizon := self._base_station.horizon):
            # A generation's last packet tells a device that stage one has come so far.
            packets.append(layout.first(horizon - 1) + layout.size(horizon - 1) - 1)
        self.sender.want(now, report.sender, packets, lost_before_ns=report.time_ns - ON_AIR_NS)
        return True

    def _bearer_is_better(self, now: int, report: Status, askers: int) -> bool:
        self._note_loss(report)
        # A link that delivers nothing can seem cheap, or never be measured at all.
        is_in_vain = self._note_asking(now, report) > self._base_station.setup.rounds.timeout_ns
        unicast_cost = math.inf if is_in_vain else self._unicast_cost(report.sender)
        return self._bearer_cost(report, askers) < unicast_cost

    def _note_asking(self, now: int, report: Status) -> int:
        """Returns for how long the device has asked for the same of the oldest generation that it lacks."""
        holding = report.holdings.get(report.base)
        if holding is None:
            return 0
        asked, since_ns = self._asked.get(report.sender, (None, now))
        if asked != (report.base, holding):
            self._asked[report.sender] = (report.base, holding), now
            return 0
        return now - since_ns

    def _note_loss(self, report: Status) -> None:
        newest = max(report.holdings, default=-1)
        if newest > self._group_loss.get(report.sender, (-1, 0.0))[0]:
            share = report.holdings[newest].unseen.bit_count() / self._layout.size(newest)
            self._group_loss[report.sender] = newest, share

    def _bearer_cost(self, report: Status, askers: int) -> float:
        """PRB·ms for each byte that helps the group: a byte's cost / (1 - the group's loss) / the askers.

        One mix serves every group that is in need, so they share its cost.
        """
        if report.off_bearer:
            return math.inf
        _, loss = self._group_loss.get(report.sender, (0, 0.0))
        return self._downlink.bearer_prb_ms_per_byte / max(1 - loss, _LEAST_DELIVERY) / max(askers, 1)

    def _unicast_cost(self, device: int) -> float:
        """PRB·ms for each byte, as measured. It is 0 until then, so that unicast gets its try."""
        sent_bytes = self.sender.taken_bytes(device)
        return self._downlink.prb_ms(device) / sent_bytes if sent_bytes else 0.0
