"""Decides when a run is over. It sees everything, and so never tells the nodes anything but to stop."""

from collections.abc import Callable

from ncmi_ns3.protocol.node import Link
from ncmi_ns3.protocol.session import MS, NEVER, SECOND
from ncmi_ns3.sim.apps.record import NOT_YET, DeviceLog
from ncmi_ns3.sim.apps.transfer import Transfer
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import load_ns3

_LOOK_NS = 10 * MS
# A status that the uplink has not delivered by then is lost.
_DRAIN_NS = 500 * MS


class Watcher:
    def __init__(self, transfer: Transfer, start_ns: int, progress: Callable[[float], object] | None) -> None:
        """``progress`` is given the share of packets that the devices have decoded."""
        self._transfer = transfer
        self._progress = progress
        self._halted_ns = self._fed_ns = NEVER
        self._idle_looks = 0
        transfer.on_completed.append(self._on_completed)
        bridge.wake_at(start_ns + _LOOK_NS, self._look)

    def _on_completed(self, _: DeviceLog, now: int) -> None:
        if not self._unfinished():
            self._halt(now)

    def _unfinished(self) -> list[DeviceLog]:
        return [log for log in self._transfer.record.devices if log.completed_ns == log.left_ns == NOT_YET]

    def _halt(self, now: int) -> None:
        self._transfer.halted = True
        self._halted_ns = min(self._halted_ns, now)

    def _look(self, now: int) -> int:
        transfer = self._transfer
        if self._progress:
            decoded = sum(log.packets_decoded for log in transfer.record.devices)
            self._progress(decoded / transfer.session.packets / transfer.session.devices)
        if transfer.source.stage_one_over:
            self._fed_ns = min(self._fed_ns, now)
        if not transfer.halted:
            if all(self._hopeless(log, now) for log in self._unfinished()):
                self._halt(now)
        elif self._drained(now):
            load_ns3().Simulator.Stop()
            return NEVER
        return now + _LOOK_NS

    def _hopeless(self, log: DeviceLog, now: int) -> bool:
        """A device that still hears the bearer may only be waiting for its turn in a blind round."""
        since = now - self._transfer.session.final_patience_ns
        stuck = max(log.gained_ns, self._fed_ns) < since
        return stuck and (self._transfer.source.finished or log.served_ns < since)

    def _drained(self, now: int) -> bool:
        transfer, record = self._transfer, self._transfer.record
        unsent = sum(endpoint.Unsent() for endpoint in transfer.endpoints)
        if unsent or not transfer.links.bearer.IsIdle():
            # A WiFi queue drops an expired frame only when it next gets the channel, which may be never.
            return now > self._halted_ns + 10 * SECOND
        # One more look lets the last frame reach its receivers.
        self._idle_looks += 1
        reported = sum(log.count(Link.UPLINK) for log in record.devices)
        delivered = reported == sum(record.source.statuses)
        return self._idle_looks > 1 and (delivered or now > self._halted_ns + _DRAIN_NS)


def reason(transfer: Transfer, log: DeviceLog) -> str | None:
    """Why a device did not finish."""
    if log.completed_ns != NOT_YET:
        return None
    if log.left_ns != NOT_YET:
        return "it left"
    if not log.mbms_received:
        beyond = "too little" if log.wifi_received else "nothing"
        return f"out of coverage: it heard nothing on the bearer, and {beyond} on WiFi"
    if (
        transfer.source.cannot_hear(log.node)
        and log.count(Link.UPLINK) > transfer.record.source.statuses[log.node]
    ):
        return "the base station could not hear it on the uplink, and blind repairs did not suffice"
    stuck = f"nothing that it lacks reached it for {transfer.session.final_patience_ns / SECOND:g} s"
    return stuck if log.wifi_received else f"{stuck}, and it heard nothing on WiFi"
