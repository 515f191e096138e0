"""When a point has had enough runs."""

import math
import statistics
from collections.abc import Sequence

from ncmi_ns3.campaign.grid import Grid, Point
from ncmi_ns3.campaign.options import FEWEST_RUNS_FOR_PRECISION
from ncmi_ns3.campaign.store import Store
from ncmi_ns3.campaign.workers.job import RowKey

CONFIDENCE = 0.95
GROWTH = 1.25


def is_narrow(values: Sequence[float], precision: float) -> bool:
    """Whether half the width of Student's interval is at most this share of the mean."""
    from scipy.special import stdtrit

    if len(values) < FEWEST_RUNS_FOR_PRECISION:
        return False
    error = statistics.stdev(values) / math.sqrt(len(values))
    half_width = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2)) * error
    return half_width <= precision * abs(statistics.fmean(values))


def review(store: Store, grid: Grid, point: Point, runs: Sequence[int]) -> tuple[Sequence[int], bool]:
    """The runs that a point should have next, and whether these already give every scheme's interval.

    Only these runs count, though the store may hold more. So a sweep ends with the same table however many
    workers it has, and however often it is interrupted.
    """
    options = grid.options
    if options.precision is None:
        return runs, True
    outcomes = store.outcomes(point.id)
    wide = []
    for scheme in point.schemes:
        rows = (outcomes[RowKey(point.id, run, scheme)].row or {} for run in runs)
        values = [float(value) for row in rows if (value := row.get(options.precision_of)) is not None]
        if not is_narrow(values, options.precision):
            wide.append(values)
    # A scheme that has never given the measure, say because it cannot complete, is not waited for.
    if any(wide):
        runs = range(runs[0], runs[0] + min(math.ceil(len(runs) * GROWTH), options.max_runs))
    return runs, not wide
