"""Energy, by the models of docs/model/energy.md."""

import bisect
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ncmi_analysis.audit.bearer import Bearer
from ncmi_analysis.audit.expectation import CROSS_CHECKED, EMPTY, Expectation, between, exactly
from ncmi_analysis.audit.settings import Settings
from ncmi_analysis.audit.sleep import asleep_ms
from ncmi_analysis.audit.traffic import Mismatch, Traffic
from ncmi_analysis.audit.wifi import airtime_us
from ncmi_analysis.run import CELLULAR_CAUSES

# Half a nanosecond, which settles ties that floating point would leave to chance.
_TIE_MS = 5e-7
_MARGIN_MS = 1e-4
_MARGIN_J = 1e-5  # ten microseconds' worth


class Energy:
    def __init__(self, traffic: Traffic, bearer: Bearer, events: pd.DataFrame, settings: Settings) -> None:
        self._traffic = traffic
        self._bearer = bearer
        self._settings = settings
        self._events = events.assign(ms=events["time_s"] * 1e3 - settings.start_ns / 1e6)
        self._by_node = dict(iter(self._events.groupby("node")))
        aired_ms = [
            (start_ns + settings.block_ns - settings.start_ns) / 1e6 for start_ns in bearer.own_starts_ns[-1:]
        ]
        self._silent_ms = max([*self._events.query("event == 'send'")["ms"], *aired_ms], default=0)
        self._logged_ms = max(self._events["ms"], default=0)

    def of_device(self, device: int) -> dict[str, Expectation]:
        if self._settings.version == 1:
            return {}
        own = self._by_node.get(device, self._events.iloc[:0])
        # A latecomer's times count from its arrival.
        joined_ms = min(own.loc[own["event"] == "join", "ms"], default=0)
        own = own.assign(ms=own["ms"] - joined_ms)
        ends = own[own["event"].isin(["complete", "leave"])]
        done_ms = min(ends["ms"], default=max(self._silent_ms - joined_ms, 0))
        off_ms = min(own.loc[own["event"] == "leave", "ms"], default=math.inf)
        causes, wakeups = self._cellular(
            own[own["link"].isin(["uplink", "downlink"])], done_ms, off_ms, joined_ms
        )
        figures = {**causes, "cellular_energy_j": sum(causes.values())}
        if self._settings.version >= 3:
            figures["cellular_wakeups"] = wakeups
        return {
            **self._wifi(device, own, done_ms, self._logged_ms - joined_ms),
            **{name: exactly(joules, CROSS_CHECKED, _MARGIN_J) for name, joules in figures.items()},
        }

    def of_scheme(self, devices: pd.DataFrame) -> dict[str, Expectation]:
        """From the devices' figures, which have been checked."""
        if self._settings.version == 1:
            return {}
        total = devices["wifi_energy_j"] + devices["cellular_energy_j"]
        figures = {
            name: devices[name].mean() for name in ("wifi_energy_j", "cellular_energy_j", "tail_energy_j")
        }
        if self._settings.version >= 3 and not self._settings.is_unknown("energy_j"):
            if wrong := devices.index[~((devices["energy_j"] - total).abs() < _MARGIN_J)].tolist():
                raise Mismatch(f"devices.csv, device {wrong[0]}: energy_j is not the sum of its two radios'")
            figures["energy_j"] = total.mean()
            figures["wifi_sleep_ms"] = devices["wifi_sleep_ms"].mean()
            figures["cellular_wakeups"] = devices["cellular_wakeups"].mean()
        figures["energy_fairness"] = (
            total.sum() ** 2 / len(total) / (total**2).sum() if total.any() else math.nan
        )
        return {name: exactly(value, CROSS_CHECKED) for name, value in figures.items()}

    def _wifi(
        self, device: int, own: pd.DataFrame, done_ms: float, logged_ms: float
    ) -> dict[str, Expectation]:
        """A capture lacks the frames that a radio received in vain, and nothing shows that one was on."""
        power, settings, traffic = self._settings.energy, self._settings, self._traffic
        on_ms = max([done_ms, *own.loc[own["link"] == "wifi", "ms"]]) + power["wifi_tail_ms"]
        on_ms = min([on_ms, *own.loc[own["event"] == "leave", "ms"]])
        sending_ms = {
            other: sum(airtime_us(frame.ip_bytes, settings) for frame in traffic.sent[other, "wifi"]) / 1e3
            for other in settings.peers(device)
        }
        sent_ms, others_ms = sending_ms.pop(device), sum(sending_ms.values())
        unsure = (
            settings.has_background
            or settings.has_wifi_attributes
            or own["event"].isin(["join", "leave"]).any()
        )
        levels = [power[f"wifi_{state}_mw"] for state in ("idle", "send", "receive")]
        if unsure:
            low, high = min(levels) * on_ms, max(levels) * on_ms
        else:
            plain = levels[0] * on_ms + (levels[1] - levels[0]) * sent_ms
            low, high = sorted((plain, plain + (levels[2] - levels[0]) * others_ms))
        silent = not (sent_ms or others_ms)
        least_ms, most_ms = asleep_ms(own, on_ms, logged_ms, may_sleep=settings.wifi_sleep_mw is not None)
        figures = {"wifi_sleep_ms": EMPTY} if settings.version >= 3 else {}
        if (sleep_mw := settings.wifi_sleep_mw) is not None:
            # So far, the time asleep has been charged as time awake.
            low_mw, high_mw = (min(levels), max(levels)) if unsure else (levels[0], levels[0])
            low += min((sleep_mw - low_mw) * time_ms for time_ms in (least_ms, most_ms))
            high += max((sleep_mw - high_mw) * time_ms for time_ms in (least_ms, most_ms))
            figures["wifi_sleep_ms"] = between(least_ms - _MARGIN_MS, most_ms + _MARGIN_MS)
        figures["wifi_energy_j"] = between(0 if silent else low / 1e6 - _MARGIN_J, high / 1e6 + _MARGIN_J)
        return figures

    def _cellular(
        self, unicast: pd.DataFrame, done_ms: float, off_ms: float, joined_ms: float
    ) -> tuple[dict[str, float], int]:
        """The joules of each cause, and how often the radio connected."""
        power, times_ms = self._settings.energy, unicast["ms"].tolist()
        spent = dict.fromkeys(CELLULAR_CAUSES, 0.0)  # in microjoules
        if times_ms and times_ms[-1] > off_ms:
            raise Mismatch("events.csv: a device uses the cellular radio after it has left")
        blocks_ms = [
            (start_ns - self._settings.start_ns) / 1e6 - joined_ms for start_ns in self._bearer.own_starts_ns
        ]
        if self._settings.connects_phones:
            times_ms = sorted(times_ms + [it for it in blocks_ms if -_TIE_MS < it < done_ms - _TIE_MS])
        hold_ms, awake_ms, wakings_ms = max(power["tail_ms"], power["connected_ms"]), 0.0, times_ms[:1]
        for time_ms, next_ms in zip(times_ms, [*times_ms[1:], off_ms], strict=False):
            stay_ms = min(next_ms - time_ms, hold_ms)
            busy_ms = min(stay_ms, power["connected_ms"])
            spent["connected_energy_j"] += busy_ms * power["connected_mw"]
            spent["tail_energy_j"] += (stay_ms - busy_ms) * power["tail_mw"]
            if next_ms - time_ms > hold_ms and next_ms < off_ms:
                wakings_ms.append(next_ms)
            awake_ms += stay_ms
        for time_ms, next_ms in itertools.pairwise([*wakings_ms, math.inf]):
            spent["promotion_energy_j"] += (
                min(next_ms - time_ms, power["promotion_ms"]) * power["promotion_mw"]
            )
        for link, way in (("uplink", "send"), ("downlink", "receive")):
            kilobits = 8 * unicast.loc[unicast["link"] == link, "bytes"].sum() / 1e3
            spent["connected_energy_j"] += kilobits * power[f"{way}_mw_per_mbps"]
        rest_ms = min(max([done_ms, *(time_ms + hold_ms for time_ms in times_ms[-1:])]), off_ms)
        spent["idle_energy_j"] = (rest_ms - awake_ms) * power["idle_mw"]
        sizes_bytes = itertools.compress(self._bearer.sizes_bytes, self._bearer.shares)
        for start_ms, size_bytes in zip(blocks_ms, sizes_bytes, strict=True):
            block_uj = 8 * size_bytes / 1e3 * power["receive_mw_per_mbps"]
            if -_TIE_MS < start_ms < done_ms - _TIE_MS:
                further_mw = max(power["bearer_mw"] - _level(power, times_ms, start_ms), 0)
                spent["bearer_energy_j"] += block_uj + further_mw * self._settings.block_ns / 1e6
        return {cause: microjoules / 1e6 for cause, microjoules in spent.items()}, len(wakings_ms)


def _level(power: Mapping[str, Any], unicast_ms: Sequence[float], time_ms: float) -> float:
    """What the radio draws at this time without the bearer."""
    before = bisect.bisect_right(unicast_ms, time_ms + _TIE_MS)
    since_ms = time_ms - unicast_ms[before - 1] + _TIE_MS if before else math.inf
    state = (
        "connected" if since_ms < power["connected_ms"] else "tail" if since_ms < power["tail_ms"] else "idle"
    )
    return float(power[f"{state}_mw"])
