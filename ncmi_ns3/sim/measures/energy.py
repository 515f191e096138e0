"""What each device's radios draw, from the transfer's start until they rest. See docs/model/energy.md."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.protocol.clock import MS
from ncmi_ns3.protocol.node import Link
from ncmi_ns3.scenario.sections import Energy
from ncmi_ns3.sim.apps.record import NOT_YET, DeviceLog
from ncmi_ns3.sim.apps.transfer import Transfer
from ncmi_ns3.sim.measures.sleep import time_asleep_ns
from ncmi_ns3.sim.radio.transmissions import Log
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue

Times = NDArray[np.float64]
# Milliwatts times milliseconds, and milliwatts per Mb/s times bits.
_JOULES, _BIT_JOULES = 1e-6, 1e-9


@dataclass(frozen=True)
class CellularEnergy:
    idle_energy_j: float
    bearer_energy_j: float
    promotion_energy_j: float
    connected_energy_j: float
    tail_energy_j: float


def watch_wifi_states(transfer: Transfer) -> list[Any]:
    """For each device, a log from now on of when its WiFi radio sends and receives."""
    native = glue(Path(__file__).with_name("wifi_states.h"))
    return [bridge.keep(native.WifiStates(device)) for device in transfer.net.wifi]


class EnergyMeter:
    """A ``transfer``'s energy so far, from its ``wifi_states`` and its ``blocks`` on the bearer."""

    def __init__(self, transfer: Transfer, settings: Energy, wifi_states: list[Any], blocks: Log) -> None:
        self._transfer = transfer
        self._settings = settings
        # As the applications start, which is the same for all schemes. A broadcast then waits for a subframe.
        self._start_ns = transfer.began_ns or 0
        self._states = wifi_states
        self._blocks = blocks

    def a_wifi_radio_was_down(self) -> bool:
        """Whether one that the transfer uses has slept or been off, except as the scenario asks."""
        if self._transfer.announcement.power_save:
            return any(log.wifi_switched_by_others for log in self._transfer.record.devices)
        joiners = {arrival.device for arrival in self._transfer.settings.devices.joins}
        was_down = (states.WasDown() for device, states in enumerate(self._states) if device not in joiners)
        return Link.WIFI in self._transfer.delivery.links and any(was_down)

    def of_devices(self) -> list[dict[str, float | None]]:
        transfer = self._transfer
        rows: list[dict[str, float | None]] = []
        for log in transfer.record.devices:
            causes = asdict(self._cellular(log))
            radios = {"wifi_energy_j": self._wifi(log), "cellular_energy_j": sum(causes.values())}
            wakeups = len(wakeups_ms(self._settings, self._unicast_ms(log)))
            row = {**radios, **causes, "energy_j": sum(radios.values()), "cellular_wakeups": wakeups}
            sleep_ms = self._asleep_ns(log) / MS if transfer.settings.wifi.power_save else None
            rows.append({**row, "wifi_sleep_ms": sleep_ms})
        return rows

    def _on_ns(self, log: DeviceLog) -> int:
        """When the transfer started, or the device joined it."""
        return max(self._start_ns, log.joined_ns)

    def _done_ns(self, log: DeviceLog) -> int:
        """When it had everything or left; else when the last node and the bearer fell silent."""
        ends = [time_ns for time_ns in (log.completed_ns, log.left_ns) if time_ns != NOT_YET]
        aired_ns = (
            int(self._blocks["time_ns"][-1]) + self._transfer.net.cell.block_ns if len(self._blocks) else 0
        )
        return min(ends, default=max(self._transfer.record.last_sent_ns, aired_ns, self._on_ns(log)))

    def _wifi_off_ns(self, log: DeviceLog) -> int:
        off_ns = max(self._done_ns(log), log.wifi_ns) + round(self._settings.wifi_tail_ms * MS)
        return off_ns if log.left_ns == NOT_YET else min(off_ns, log.left_ns)

    def _asleep_ns(self, log: DeviceLog) -> int:
        return time_asleep_ns(self._transfer.devices[log.node], log, self._on_ns(log), self._wifi_off_ns(log))

    def _wifi(self, log: DeviceLog) -> float:
        transfer = self._transfer
        if Link.WIFI not in transfer.delivery.links or not transfer.announcement.has_wifi(log.node):
            return 0.0
        power, off_ns, asleep_ns = self._settings, self._wifi_off_ns(log), self._asleep_ns(log)
        sending_ns, receiving_ns = (
            self._states[log.node].Between(it, self._on_ns(log), off_ns) for it in (True, False)
        )
        idle_ns = off_ns - self._on_ns(log) - sending_ns - receiving_ns - asleep_ns
        drawn = (
            power.wifi_send_mw * sending_ns
            + power.wifi_receive_mw * receiving_ns
            + power.wifi_idle_mw * idle_ns
            + power.wifi_sleep_mw * asleep_ns
        )
        return float(drawn / MS * _JOULES)

    def _blocks_received(self, log: DeviceLog) -> Log:
        """It listens to the bearer from when it joins until it is done."""
        times_ns = self._blocks["time_ns"]
        return self._blocks[(log.joined_ns <= times_ns) & (times_ns < self._done_ns(log))]

    def _unicast_ms(self, log: DeviceLog) -> Times:
        """When it used its connection. Where the bearer needs one, it stays on that until it is done."""
        times_ns = np.array(log.unicast_ns, float)
        if self._transfer.net.cell.connects_phones:
            times_ns = np.sort(np.concatenate([times_ns, self._blocks_received(log)["time_ns"]]))
        return np.asarray((times_ns - self._on_ns(log)) / MS)

    def _cellular(self, log: DeviceLog) -> CellularEnergy:
        done_ns, received = self._done_ns(log), self._blocks_received(log)
        return cellular_energy(
            self._settings,
            self._unicast_ms(log),
            (received["time_ns"] - self._on_ns(log)) / MS,
            (done_ns - self._on_ns(log)) / MS,
            (8 * log.count(Link.UPLINK, in_bytes=True), 8 * log.downlink_bytes),
            8 * received["bytes"],
            np.inf if log.left_ns == NOT_YET else (log.left_ns - self._on_ns(log)) / MS,
            self._transfer.net.cell.block_ns / MS,
        )


def wakeups_ms(power: Energy, unicast_ms: Times) -> Times:
    """Of the times at which a device sent or got a unicast packet, those that found its radio idle."""
    was_idle = np.diff(unicast_ms, prepend=-np.inf) > max(power.tail_ms, power.connected_ms)
    return np.asarray(unicast_ms[was_idle])


def cellular_energy(
    power: Energy,
    unicast_ms: Times,
    subframes_ms: Times,
    done_ms: float,
    bits: tuple[int, int],
    block_bits: int | NDArray[np.int64],
    off_ms: float = np.inf,
    block_ms: float = 1.0,
) -> CellularEnergy:
    """Given when it sent or got a unicast packet, the bearer's subframes that it received with the
    ``block_bits`` of each, and the unicast ``bits`` sent and received.

    A block lasts ``block_ms``. It draws nothing after ``off_ms``. Times count from the transfer's start."""
    hold_ms = max(power.tail_ms, power.connected_ms)
    gaps_ms = np.diff(unicast_ms, append=off_ms)
    connected_ms = np.minimum(gaps_ms, power.connected_ms).sum()
    awake_ms = np.minimum(gaps_ms, hold_ms).sum()
    rest_ms = min(max(done_ms, unicast_ms[-1] + hold_ms if len(unicast_ms) else 0), off_ms)
    promotion_ms = np.minimum(np.diff(wakeups_ms(power, unicast_ms), append=np.inf), power.promotion_ms).sum()

    # The bearer costs what it draws beyond the state that the radio is in anyway.
    latest_ms = np.append(unicast_ms, -np.inf)[np.searchsorted(unicast_ms, subframes_ms, "right") - 1]
    since_ms = (subframes_ms - latest_ms).round(6)
    anyway_mw = np.select(
        [since_ms >= hold_ms, since_ms >= power.connected_ms],
        [power.idle_mw, power.tail_mw],
        power.connected_mw,
    )
    bearer_j = np.maximum(power.bearer_mw - anyway_mw, 0).sum() * block_ms * _JOULES
    bearer_bits = np.broadcast_to(block_bits, len(subframes_ms)).sum()
    traffic_j = (bits[0] * power.send_mw_per_mbps + bits[1] * power.receive_mw_per_mbps) * _BIT_JOULES
    return CellularEnergy(
        idle_energy_j=float((rest_ms - awake_ms) * power.idle_mw * _JOULES),
        bearer_energy_j=float(bearer_j + bearer_bits * power.receive_mw_per_mbps * _BIT_JOULES),
        promotion_energy_j=float(promotion_ms * power.promotion_mw * _JOULES),
        connected_energy_j=float(connected_ms * power.connected_mw * _JOULES + traffic_j),
        tail_energy_j=float((awake_ms - connected_ms) * power.tail_mw * _JOULES),
    )
