"""Doing what a store lacks of a grid."""

import contextlib
import queue
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ncmi_ns3.campaign import export, precision
from ncmi_ns3.campaign.grid import Grid, Point
from ncmi_ns3.campaign.progress import Bar
from ncmi_ns3.campaign.provenance import Code
from ncmi_ns3.campaign.store import Store
from ncmi_ns3.campaign.user_schemes import PackedScheme
from ncmi_ns3.campaign.workers.job import Job, Outcome, RowKey
from ncmi_ns3.campaign.workers.pool import Pending, Pool

# A worker has its next jobs at hand while the sweep waits for the disk or the network.
_JOBS_PER_WORKER = 3
_POLL_S = 0.5


@dataclass
class Tally:
    simulated: int = 0
    reused: int = 0
    #: The points whose intervals stayed wider than was asked.
    imprecise: tuple[Point, ...] = ()


class Campaign:
    def __init__(
        self, grid: Grid, code: Code, schemes: Sequence[PackedScheme], store: Store, bar: Bar
    ) -> None:
        self._grid, self._code, self._store, self._bar = grid, code, store, bar
        self._points = {point.id: point for point in grid.points}
        self._schemes = {scheme.name: scheme for scheme in schemes}
        self._tally = Tally()
        store.begin(grid, code, schemes, export.describe(grid))

    def run(self, open_pool: Callable[[], Pool]) -> Tally:
        """The pool is opened only if there is something to do."""
        runs = added = dict.fromkeys(self._points, self._grid.runs)
        pool = None
        with contextlib.ExitStack() as stack:
            while added:
                if missing := self._missing(added):
                    pool = pool or stack.enter_context(contextlib.closing(open_pool()))
                    self._bar.expect(len(missing))
                    self._simulate(iter(missing), pool)
                grown = dict(self._review({point: runs[point] for point in added}))
                self._store.extend(grown)
                added = {point: grown[point][len(runs[point]) :] for point in grown}
                runs = runs | grown
        return self._tally

    def _review(self, runs: Mapping[str, Sequence[int]]) -> Iterator[tuple[str, Sequence[int]]]:
        for point, had in runs.items():
            wanted, narrow = precision.review(self._store, self._grid, self._points[point], had)
            if len(wanted) > len(had):
                yield point, wanted
            elif not narrow:
                self._tally.imprecise += (self._points[point],)

    def _missing(self, runs: Mapping[str, Sequence[int]]) -> list[RowKey]:
        missing = []
        for point, numbers in runs.items():
            finished = self._store.finished(point)
            if self._grid.options.traces:
                finished = {
                    key for key in finished if (self._store.folder / export.traces_path(key)).is_dir()
                }
            schemes = self._points[point].schemes
            keys = [RowKey(point, run, scheme) for run in numbers for scheme in schemes]
            missing += [key for key in keys if key not in finished]
            self._tally.reused += len(finished.intersection(keys))
        # Every point's first run comes first, so that a setting which ns-3 refuses is found at once.
        return sorted(missing, key=lambda key: key.run)

    def _simulate(self, keys: Iterator[RowKey], pool: Pool) -> None:
        under_way: dict[Pending, RowKey] = {}
        done: queue.SimpleQueue[Pending] = queue.SimpleQueue()
        upcoming = next(keys, None)
        try:
            while upcoming or under_way:
                room = _JOBS_PER_WORKER * pool.size()
                while upcoming and len(under_way) < room:
                    pending = pool.submit(self._job(upcoming))
                    under_way[pending], upcoming = upcoming, next(keys, None)
                    pending.add_done_callback(done.put)
                if not room:
                    self._bar.say_once("Waiting for the cluster to have a worker")
                with contextlib.suppress(queue.Empty):
                    self._record([done.get(timeout=_POLL_S), *_drain(done)], under_way, pool)
        except KeyboardInterrupt:
            with contextlib.suppress(Exception):
                self._record(list(_drain(done)), under_way, pool)
            raise

    def _record(self, done: list[Pending], under_way: dict[Pending, RowKey], pool: Pool) -> None:
        outcomes: list[tuple[RowKey, Outcome]] = []
        try:
            for pending in done:
                key = under_way.pop(pending)
                point = self._points[key.point]
                for file in point.files:
                    file.check_unchanged()
                outcome = pool.outcome(pending)
                if outcome.traces:
                    export.keep_traces(self._store.folder, key, outcome.traces, point.scenario)
                outcomes.append((key, outcome))
        finally:
            self._store.record(outcomes)
        self._tally.simulated += len(outcomes)
        for _, outcome in outcomes:
            self._bar.advance(failed=outcome.row is None)

    def _job(self, key: RowKey) -> Job:
        options, scenario = self._grid.options, self._points[key.point].scenario
        return Job(
            scenario, key.run, self._schemes[key.scheme], self._code, options.time_limit_s, options.traces
        )


def _drain(done: queue.SimpleQueue[Pending]) -> Iterator[Pending]:
    while not done.empty():
        yield done.get()
