"""A comparison from start to finish."""

import contextlib
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ncmi_ns3.campaign import export, lifecycle
from ncmi_ns3.campaign.artifact import Artifact
from ncmi_ns3.campaign.dispatch import Dispatcher, Tally
from ncmi_ns3.campaign.store import Store
from ncmi_ns3.campaign.workers.job import RowKey
from ncmi_ns3.comparison import cautions, tables
from ncmi_ns3.comparison.method import method_of
from ncmi_ns3.comparison.plan import Entry, Plan, make_plan
from ncmi_ns3.comparison.tuning import Choice, Tuner
from ncmi_ns3.errors import warn
from ncmi_ns3.runs.environment import with_environment
from ncmi_ns3.scenario import Scenario
from ncmi_ns3.schemes.plugin_file import PluginFile

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Ending:
    """A comparison whose tables are in ``folder``."""

    folder: Path
    tally: Tally
    warnings: list[str]
    #: A line about the runs that gave no result, if any.
    failures: str | None


def compare(
    scenario: Scenario | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> "pd.DataFrame":
    """Tune each contender of ``scenario.compare`` at each point of its grid, and compare them on other runs.

    Returns the table of comparison.csv, with a row for each point, contender and measure. A best value at
    the edge of its list gives a warning, and so do runs that failed or lack a measure. See
    docs/guide/compare.md.

    Args:
        scenario: A ``Scenario``, or the path of its file.
        out: The folder that keeps the results as they arrive. Only those that it lacks are simulated.
        jobs: The number of workers on this machine, by default one for each core.
        scheduler: The address of a Dask scheduler, whose workers are then used instead.
        report: Whether ``out`` gets the report, the figures, and the table as Markdown and LaTeX.
        progress: Whether to show a progress bar.
    """
    from ncmi_analysis import load_comparison, write_report

    scenario = scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)
    with run_comparison(scenario, out, jobs, scheduler, progress) as ending:
        if report and out is not None:
            write_report(ending.folder)
        table = load_comparison(ending.folder).table
    for line in filter(None, [ending.failures, *ending.warnings]):
        warnings.warn(line, stacklevel=2)
    return table


@contextlib.contextmanager
def run_comparison(
    scenario: Scenario,
    out: str | os.PathLike[str] | None,
    jobs: int | None,
    scheduler: str | None,
    progress: bool,
    plugins: Iterable[PluginFile] = (),
) -> Iterator[Ending]:
    """Check everything, simulate what is missing and write the tables. The folder is still locked."""
    lifecycle.check_workers(jobs, scheduler)
    scenario, left_out = with_environment(scenario)
    plan = make_plan(scenario)
    idle = list(cautions.of_settings(scenario, plan))
    warn([*left_out, *idle])
    lifecycle.check_grid(grid := plan.every_choice, plugins)
    artifact = Artifact(scenario, grid, "compare", method_of(plan))
    facts = {"kind": "comparison", "format": export.FORMAT}
    with lifecycle.open_campaign(grid, artifact, facts, out, jobs, scheduler, progress) as dispatcher:
        with dispatcher:
            tuners, errors = _tune(plan, dispatcher)
            reported = _run_the_chosen(plan, tuners, dispatcher)
        results, table = tables.results(plan, reported), tables.comparison(plan, reported)
        doubts = list(cautions.of_tuning(plan, tuners))
        if errors:
            doubts.append(f"{len(errors):,} tuning runs failed, and so served nobody; the first: {errors[0]}")
        doubts += tables.gaps(plan, table)
        written = {"results.csv": results, "tuning.csv": tables.tuning(plan, tuners), "comparison.csv": table}
        _write(dispatcher.store, plan, written, [*idle, *doubts])
        errors += [row["error"] for row in results.rows if row["error"]]
        tally = dispatcher.tally
        failures = lifecycle.failures(errors, tally.simulated + tally.reused)
        yield Ending(dispatcher.store.folder, tally, doubts + lifecycle.row_warnings(results.rows), failures)


def _tune(plan: Plan, dispatcher: Dispatcher) -> tuple[list[Tuner], list[str]]:
    """A finished tuner for each entry, and the errors. All share their rounds, to fill the workers."""
    tuners = [
        Tuner(
            list(map(len, entry.lists.values())), entry.ordered, plan.tuning_runs, plan.goal_at(entry.point)
        )
        for entry in plan.entries
    ]
    rounds = [tuner.rounds() for tuner in tuners]
    errors: dict[RowKey, str] = {}
    while trials := [
        (tuner, choice, _key(entry, choice, run))
        for entry, tuner, own_rounds in zip(plan.entries, tuners, rounds, strict=True)
        for choice, run in next(own_rounds, [])
    ]:
        dispatcher.complete(key for *_, key in trials)
        for tuner, choice, key in trials:
            outcome = dispatcher.store.outcome(key)
            tuner.rows[choice][key.run] = outcome.row or {}
            if outcome.error:
                errors[key] = outcome.error
    return tuners, list(errors.values())


def _run_the_chosen(plan: Plan, tuners: Sequence[Tuner], dispatcher: Dispatcher) -> list[tables.Reported]:
    chosen = [(entry, tuner.best) for entry, tuner in zip(plan.entries, tuners, strict=True)]
    keys = (_key(entry, choice, run) for entry, choice in chosen for run in plan.grid.runs)
    dispatcher.complete(keys, plan.grid.options.traces)
    return [tables.Reported.read(plan, entry, entry.choices[it], dispatcher.store) for entry, it in chosen]


def _key(entry: Entry, choice: Choice, run: int) -> RowKey:
    return RowKey(entry.choices[choice].id, run, entry.contender.scheme)


def _write(store: Store, plan: Plan, written: dict[str, tables.Table], lines: list[str]) -> None:
    rules = plan.rules
    facts = {
        "keys": plan.grid.keys,
        "together": plan.grid.together,
        "tuned": plan.tuned,
        "contenders": {contender.name: contender.scheme for contender in rules.contenders},
        "baseline": rules.baseline,
        "measures": rules.measures,
        "maximised": rules.goal.maximised,
        "mean": "geometric" if rules.goal.geometric else "arithmetic",
        "tuning_runs": plan.tuning_runs,
        "warnings": list(dict.fromkeys(lines)),
    }
    export.write_folder(store, facts, {name: (it.columns, it.rows) for name, it in written.items()})
