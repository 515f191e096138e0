"""What the base station makes of one device's reports: its progress, and the quality of its two links."""

import math

from ncmi_ns3.protocol.session import SECOND, Session
from ncmi_ns3.protocol.wire import Status

# The weight of a new sample in the running means.
_GAIN = 0.2


class DeviceEstimate:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.status: Status | None = None
        self.base = 0
        #: Since when the base station has waited for a report, and for progress in the oldest generation.
        self.heard_ns = self.progress_ns = 0
        #: When a report last showed a gain from WiFi.
        self.helped_ns = 0
        self.silent = False
        self._oldest_need = session.generation + 1
        self._report_age_ns = 0.0
        self._wifi_packets = self._wifi_ns = 0.0
        self._wifi_dry_ns = 0

    @property
    def cellular_loss(self) -> float:
        return self.status.loss / 255 if self.status else 0.0

    @property
    def relies_on_wifi(self) -> bool:
        """Not if WiFi has long brought it nothing, or is so slow that an idle bearer is always quicker."""
        session = self._session
        dead = self._wifi_dry_ns > 3 * max(session.report_period_ns, session.status_period_ns)
        return not dead and session.wifi_packet_ns <= session.cellular_packet_ns

    def take(self, now: int, status: Status) -> None:
        self.heard_ns, self.silent = now, False
        last = self.status
        if last is not None and status.time_ns <= last.time_ns:
            return
        self.status = status
        holding = status.holding(status.base)
        need = holding.unseen.bit_count() if holding else self._session.generation + 1
        if (status.base, -need) > (self.base, -self._oldest_need):
            self.base, self._oldest_need, self.progress_ns = status.base, need, now
        self._report_age_ns += (_GAIN if last else 1) * (now - status.time_ns - self._report_age_ns)
        if last is not None:
            self._estimate_wifi(status, last)
            self.helped_ns = now if status.gained > last.gained else self.helped_ns

    def skip_to(self, generation: int) -> None:
        """All before this generation is dropped, whatever the device has of it."""
        if generation > self.base:
            self.base, self._oldest_need = generation, self._session.generation + 1

    def wifi_drain_s(self, packets: int) -> float:
        """Estimated time for WiFi to bring this many innovative packets."""
        if not (self.relies_on_wifi and self._wifi_packets):
            return math.inf
        return packets * self._wifi_ns / self._wifi_packets / SECOND

    def cellular_delay_s(self) -> float:
        """Estimated time from the making of a report until a cellular repair in answer gets through."""
        session = self._session
        tries = 1 / max(1 - self.cellular_loss, 0.1)
        return (
            self._report_age_ns + session.bearer_wait_ns / 2 + tries * session.cellular_packet_ns
        ) / SECOND

    def _estimate_wifi(self, status: Status, last: Status) -> None:
        """Count only time in which the device needed something: idle WiFi is not slow WiFi."""
        gained, elapsed_ns = max(status.gained - last.gained, 0), status.time_ns - last.time_ns
        if not any(holding.wants for holding in last.holdings.values()):
            if not gained:
                return
            elapsed_ns = min(elapsed_ns, self._session.report_period_ns)
        self._wifi_dry_ns = 0 if gained else self._wifi_dry_ns + elapsed_ns
        self._wifi_packets += _GAIN * (gained - self._wifi_packets)
        self._wifi_ns += _GAIN * (elapsed_ns - self._wifi_ns)
