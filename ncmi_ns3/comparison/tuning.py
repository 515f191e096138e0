"""Finding the best of a contender's choices, with as few runs as will do. Nothing here simulates.

A *choice* is one value for each tuned key. All choices get one run. Then the runs are doubled again and
again, each time for the better half (successive halving, after Karnin, Koren and Somekh). Few runs can
mislead, as when none of them has a deep shadow, so three rules bring a dropped choice back:

- The leader's neighbours, which are one value away in one key, get as many runs as the leader.
- A choice that could still serve more devices than the winner gets the runs that it takes to tell.
- If one run costs the winner far more than usual, all get that run, and the one that it favours comes back.
"""

import functools
import itertools
import math
import statistics
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ncmi_analysis.quantities import Quantity
from ncmi_ns3.errors import InputError

#: As a multiple of the median run.
_FAR_MORE_THAN_USUAL = 3

#: For each tuned key, a position in its list.
Choice = tuple[int, ...]
#: A row of the summary. It is empty for a run that failed.
Row = Mapping[str, Any]
#: Choices, each with the number of a run.
Trials = list[tuple[Choice, int]]


@dataclass(frozen=True)
class Goal:
    """The measure whose mean is tuned."""

    measure: str
    maximised: bool = False
    geometric: bool = False
    #: The share of the devices that may go unserved before that counts against a choice.
    spared: Fraction = Fraction(0)

    def mean(self, rows: Iterable[Row]) -> float:
        """Over the rows that have the measure. It is NaN if none has."""
        values = [float(row[self.measure]) for row in rows if row.get(self.measure) is not None]
        if not values:
            return math.nan
        if self.geometric and min(values) <= 0:
            raise InputError(
                f'compare.mean = "geometric" needs values above 0, but {self.measure} is {min(values):g} '
                'in a tuning run; use "arithmetic", which goes on from the runs made so far'
            )
        return statistics.geometric_mean(values) if self.geometric else statistics.fmean(values)

    def shortfall(self, rows: Iterable[Row], runs: int) -> tuple[Fraction, int, int]:
        """Devices unserved, packets dropped and runs without the measure. No saving makes up for these.

        Only those devices count that exceed the ``spared`` share of this many ``runs``.
        A measure such as frames shown already says how well devices were served, so only the last counts.
        """
        rows = list(rows)
        lacking = sum(row.get(self.measure) is None for row in rows)
        if Quantity(self.measure).is_service:
            return Fraction(0), 0, lacking
        unserved = sum((1 - served(row) for row in rows), Fraction(0))
        unserved = max(unserved - self.spared * runs, Fraction(0))
        return unserved, sum(row.get("packets_dropped") or 0 for row in rows), lacking


def served(row: Row) -> Fraction:
    """The share of a run's devices that finished. A run that failed served none."""
    return Fraction(row["devices_completed"], row["devices"]) if row else Fraction(0)


class Tuner:
    """``lengths`` has the number of values of each key, and ``ordered`` says if they are ascending numbers.

    The result depends only on the rows that it asks for, and so not on what else a folder holds.
    """

    def __init__(
        self, lengths: Sequence[int], ordered: Sequence[bool], runs: Sequence[int], goal: Goal
    ) -> None:
        self._ordered, self._runs, self._goal = ordered, runs, goal
        #: Each choice's rows so far, by run.
        self.rows: dict[Choice, dict[int, Row]] = {
            choice: {} for choice in itertools.product(*map(range, lengths))
        }
        self.best = next(iter(self.rows))

    def rounds(self) -> Iterator[Trials]:
        """Put each round's trials into ``rows`` before asking for the next. ``best`` is then the winner."""
        if len(self.rows) == 1:
            return
        field, count = list(self.rows), 1
        while count < len(self._runs):
            ranked = yield from self._race(field, self._runs[:count])
            field, count = ranked[: max(len(ranked) // 2, 1)], 2 * count
        while True:
            field = yield from self._race(field, self._runs)
            self.best = field[0]
            rivals = (yield from self._serving_more(field)) or (yield from self._sturdier(field))
            if not rivals:
                return
            field += rivals

    def is_tied(self, position: int) -> bool:
        """Whether another value of the key at this position did just as well as the best in every respect."""
        best = self._standing(self.best, self._runs)[:2]
        finalists = (choice for choice, rows in self.rows.items() if len(rows) == len(self._runs))
        others = (choice for choice in finalists if choice[position] != self.best[position])
        return any(self._standing(choice, self._runs)[:2] == best for choice in others)

    def _race(self, field: list[Choice], runs: Sequence[int]) -> Generator[Trials, None, list[Choice]]:
        """The field and whichever neighbours join it, best first."""
        joining = field
        field = []
        while joining:
            yield from self._trials(joining, runs)
            field = sorted(field + joining, key=lambda choice: self._standing(choice, runs))
            joining = [choice for choice in self._neighbours(field[0]) if choice not in field]
        return field

    def _serving_more(self, field: list[Choice]) -> Generator[Trials, None, list[Choice]]:
        """Those outside the field that may yet. They can gain only in the runs where the best fell short."""
        shortfall = functools.partial(self._goal.shortfall, runs=len(self._runs))
        own = self.rows[self.best]
        to_beat = shortfall(own.values())

        def hopeful(choices: Iterable[Choice]) -> list[Choice]:
            return [choice for choice in choices if shortfall(self.rows[choice].values()) < to_beat]

        rivals = hopeful(sorted(self.rows.keys() - set(field)))
        yield from self._trials(rivals, [run for run, row in own.items() if any(shortfall([row], runs=0))])
        return hopeful(rivals)

    def _sturdier(self, field: list[Choice]) -> Generator[Trials, None, list[Choice]]:
        """The dropped choice that does best in the leader's worst run, if it leads over the runs it has."""
        values = {run: row.get(self._goal.measure) for run, row in self.rows[self.best].items()}
        costs = {run: value for run, value in values.items() if value is not None}
        if self._goal.maximised or not costs:
            return []
        worst = max(costs, key=costs.__getitem__)
        if costs[worst] <= _FAR_MORE_THAN_USUAL * statistics.median(costs.values()):
            return []
        dropped = sorted(self.rows.keys() - set(field))
        yield from self._trials(dropped, [worst])

        def leads(choice: Choice) -> bool:
            runs = sorted(self.rows[choice])
            return self._standing(choice, runs) < self._standing(self.best, runs)

        return sorted(filter(leads, dropped), key=lambda choice: self._standing(choice, [worst]))[:1]

    def _trials(self, choices: Iterable[Choice], runs: Sequence[int]) -> Iterator[Trials]:
        if trials := [(choice, run) for choice in choices for run in runs if run not in self.rows[choice]]:
            yield trials

    def _standing(self, choice: Choice, runs: Sequence[int]) -> tuple[Any, ...]:
        """Less is better. Of equals, the one wins that takes least spectrum, and then the first."""
        rows = [self.rows[choice][run] for run in runs]
        mean = self._goal.mean(rows)
        cost = math.inf if math.isnan(mean) else -mean if self._goal.maximised else mean
        spectrum = sum(row.get("cellular_prb_ms") or 0 for row in rows)
        return self._goal.shortfall(rows, len(runs)), cost, spectrum, choice

    def _neighbours(self, choice: Choice) -> Iterator[Choice]:
        """Where a key's values have no order, every other one is next to this."""
        for other in self.rows:
            steps = [
                abs(theirs - ours) if is_ordered else theirs != ours
                for ours, theirs, is_ordered in zip(choice, other, self._ordered, strict=True)
            ]
            if sum(steps) == 1:
                yield other
