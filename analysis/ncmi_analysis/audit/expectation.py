"""What the audit expects of one figure, and on what grounds."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

RECOMPUTED = "recomputed"
"""From the captures alone."""
CROSS_CHECKED = "cross-checked"
"""Against other files of the simulator's, because the captures do not hold all that it counts."""
BOUNDED = "bounded"
"""Only known to lie in a range."""

_ROUNDING = 1e-6  # the CSV files keep six decimals


@dataclass(frozen=True)
class Expectation:
    low: float
    """NaN, with ``high``, for a figure that has to be empty."""
    high: float
    basis: str

    def admits(self, reported: Any) -> bool:
        if pd.isna(reported) or math.isnan(self.low):
            return bool(pd.isna(reported)) and math.isnan(self.low)
        return bool(self.low - _ROUNDING <= float(reported) <= self.high + _ROUNDING)

    def __str__(self) -> str:
        if math.isnan(self.low):
            return "an empty cell"
        if self.basis == BOUNDED:
            return f"{self.low:.9g} to {self.high:.9g}"
        margin = f" ± {(self.high - self.low) / 2:.2g}" if self.high > self.low else ""
        return f"{(self.low + self.high) / 2:.9g}{margin}"


def exactly(value: float, basis: str = RECOMPUTED, margin: float = 0) -> Expectation:
    return Expectation(float(value - margin), float(value + margin), basis)


def between(low: float, high: float) -> Expectation:
    """A range, which is as good as a value when it has only one in it."""
    return Expectation(float(low), float(high), RECOMPUTED if low == high else BOUNDED)


EMPTY = exactly(math.nan)
