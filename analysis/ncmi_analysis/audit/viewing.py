"""The frames that each device showed, and the packets that it dropped, from when it decoded each packet."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ncmi_analysis.audit.expectation import EMPTY, Expectation, between, exactly
from ncmi_analysis.audit.settings import Settings
from ncmi_analysis.audit.stream import Stream
from ncmi_analysis.audit.timing import STAMP_MS
from ncmi_analysis.audit.traffic import Mismatch
from ncmi_analysis.run import Run

_MEASURES = ("frames_shown_ratio", "freezes", "freeze_ms")


class Viewing:
    def __init__(
        self,
        run: Run,
        scheme: str,
        stream: Stream,
        decoded_ms: NDArray[np.float64],
        settings: Settings,
        leavers: set[int],
    ) -> None:
        """``decoded_ms`` has the shape (devices, packets), and NaN for never."""
        self._stayers = [device for device in range(len(decoded_ms)) if device not in leavers]
        self._dropped = np.isnan(decoded_ms).sum(axis=1) if settings.drop_late else None
        #: For each device, the lowest and the highest that each measure can be.
        self._ranges: list[list[tuple[float, float]]] = []
        if (frames := stream.frames) is None:
            return
        ends = np.cumsum(frames["packets"].to_numpy(int))
        ready_ms = np.array([part.max(axis=1) for part in np.split(decoded_ms, ends[:-1], axis=1)])
        for frame, needed in stream.links():
            ready_ms[frame] = np.maximum(ready_ms[frame], ready_ms[needed])
        order, play_ms = np.argsort(frames["picture"].to_numpy(int)), frames["play_ms"].to_numpy(float)
        late_ms = (ready_ms.T - play_ms)[:, order]
        deadline_ms = math.inf if settings.deadline_ms is None else settings.deadline_ms
        gaps_ms = np.diff(play_ms[order])
        self._lasts_ms = np.append(gaps_ms, np.median(gaps_ms) if len(gaps_ms) else 0)
        listed = run.freezes(scheme)
        for device, own_ms in enumerate(late_ms):
            # A frame that is ready within a stamp of its time may have been on either side of it.
            surely, maybe = own_ms <= deadline_ms - STAMP_MS, own_ms <= deadline_ms + STAMP_MS
            self._ranges.append(self._measure(surely, maybe))
            shown = np.ones(len(frames), bool)
            for first, count in listed.loc[listed["device"] == device, ["picture", "pictures"]].to_numpy(int):
                shown[first : first + count] = False
            if len(wrong := np.flatnonzero(shown & ~maybe | surely & ~shown)):
                said = "shows" if shown[wrong[0]] else "does not show"
                raise Mismatch(
                    f"freezes.csv: device {device} {said} picture {wrong[0]}; the captures disagree"
                )

    def of_device(self, device: int) -> dict[str, Expectation]:
        return self._figures([device]) | self._dropped_by([device] * (device in self._stayers))

    def of_scheme(self) -> dict[str, Expectation]:
        return self._figures(self._stayers) | self._dropped_by(self._stayers)

    def _figures(self, devices: list[int]) -> dict[str, Expectation]:
        if not (self._ranges and devices):
            return dict.fromkeys(_MEASURES, EMPTY)
        means = np.mean([self._ranges[device] for device in devices], axis=0)
        return {name: between(low, high) for name, (low, high) in zip(_MEASURES, means, strict=True)}

    def _dropped_by(self, devices: list[int]) -> dict[str, Expectation]:
        if self._dropped is None or not devices:
            return {"packets_dropped": EMPTY}
        return {"packets_dropped": exactly(self._dropped[devices].sum())}

    def _measure(self, surely: NDArray[np.bool_], maybe: NDArray[np.bool_]) -> list[tuple[float, float]]:
        freezes = sum(not shown for shown, _ in itertools.groupby(surely.tolist()))
        doubts = int((maybe & ~surely).sum())  # each can make or mend one freeze
        return [
            (float(surely.mean()), float(maybe.mean())),
            (max(freezes - doubts, 0), freezes + doubts),
            (float(self._lasts_ms[~maybe].sum()), float(self._lasts_ms[~surely].sum())),
        ]
