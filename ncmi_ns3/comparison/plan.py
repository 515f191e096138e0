"""All that a comparison may simulate: each contender's choices at each point, every one of them checked."""

import functools
import itertools
import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ncmi_ns3.campaign.artifact import plain_name
from ncmi_ns3.campaign.grid import MOST_POINTS, Cell, Grid, Point, as_cell, changed, make_grid, make_point
from ncmi_ns3.campaign.options import MOST_ROWS
from ncmi_ns3.campaign.provenance import InputFile
from ncmi_ns3.comparison.fields import fields_of, without_fields
from ncmi_ns3.comparison.options import Contender, Rules, read_rules
from ncmi_ns3.comparison.tuning import Choice, Goal
from ncmi_ns3.errors import InputError
from ncmi_ns3.protocol.registry import idle_settings
from ncmi_ns3.scenario import Scenario, spelling
from ncmi_ns3.scenario.files import with_each_file

#: Far from the runs that are reported, so that adding to those leaves the tuning as it is.
FIRST_TUNING_RUN = 1_000_001


@dataclass(frozen=True)
class Entry:
    """One contender at one point of the grid."""

    point: Point
    contender: Contender
    #: The values of those of its tuned keys that act on it here. Numbers are in ascending order.
    lists: dict[str, list[Any]]
    #: The settings of each choice, whose cells are the tuned values.
    choices: dict[Choice, Point]

    @property
    def ordered(self) -> list[bool]:
        return [_are_numbers(values) for values in self.lists.values()]


@dataclass(frozen=True)
class Plan:
    rules: Rules
    #: The grid of ``[sweep]``, without the contenders.
    grid: Grid
    #: By point, and then by contender.
    entries: tuple[Entry, ...]
    tuning_runs: tuple[int, ...]

    @property
    def tuned(self) -> list[str]:
        """The keys that act on some contender at some point."""
        return list(dict.fromkeys(key for entry in self.entries for key in entry.lists))

    @functools.cached_property
    def every_choice(self) -> Grid:
        """The grid that the store and the workers see."""
        return replace(self.grid, points=tuple(it for entry in self.entries for it in entry.choices.values()))

    def goal_at(self, point: Point) -> Goal:
        """Under a coverage target, devices that leave are not expected to finish."""
        if self.rules.coverage == 1:
            return self.rules.goal
        devices = point.scenario.devices
        staying = Fraction(devices.total - len(devices.leaves), devices.total)
        return replace(self.rules.goal, spared=1 - self.rules.coverage * staying)

    def cells(self, point: Point) -> dict[str, Cell]:
        """A point's cells with each file by its name alone, so that a table is the same on any machine."""
        names = with_each_file(point.scenario, lambda path: self._file_names.get(path, path.name))
        return {key: as_cell(names[key]) if key in names else cell for key, cell in point.cells.items()}

    @functools.cached_property
    def _file_names(self) -> dict[Path, str]:
        files = self.every_choice.files | self.grid.files
        hashes: dict[str, set[str]] = {}
        for file in files:
            hashes.setdefault(plain_name(file.path.name), set()).add(file.sha256)
        names = {file: plain_name(file.path.name) for file in files}
        return {
            file.path: f"{file.sha256[:12]}/{name}" if len(hashes[name]) > 1 else name
            for file, name in names.items()
        }


def make_plan(scenario: Scenario) -> Plan:
    grid = make_grid(without_fields(scenario))
    _check_sweep(scenario, grid)
    rules = read_rules(scenario.with_values({"schemes": grid.base.schemes}))
    for contender in rules.contenders:
        for key in (key for key in (*contender.settings, *contender.lists) if key in grid.keys):
            raise InputError(f"compare: {key} is swept, so {contender.name} can neither set nor tune it")

    starts = [
        (point, contender, _acting_lists(point, contender))
        for point, field in zip(grid.points, fields_of(scenario, grid, rules), strict=True)
        for contender in field
    ]
    _check_size(sum(math.prod(map(len, lists.values())) for *_, lists in starts), len(starts), grid, rules)
    read = functools.cache(InputFile.read)
    entries = tuple(_entry(point, contender, lists, read) for point, contender, lists in starts)
    reported = set(grid.runs)
    unreported = (run for run in itertools.count(FIRST_TUNING_RUN) if run not in reported)
    return Plan(rules, grid, entries, tuple(itertools.islice(unreported, rules.tuning_runs)))


def _check_sweep(scenario: Scenario, grid: Grid) -> None:
    if grid.options.precision is not None:
        raise InputError(
            "sweep.precision does not apply to a comparison; give sweep.runs, and raise it later"
        )
    if any("schemes" in spelling.flatten(point) for point in scenario.sweep.get("points", ())):
        raise InputError("sweep.points cannot set schemes in a comparison; name its contenders")


def _check_size(choices: int, entries: int, grid: Grid, rules: Rules) -> None:
    if choices > MOST_POINTS:
        raise InputError(
            f"compare: the contenders have {choices:,} choices over the grid; at most {MOST_POINTS:,}"
        )
    if (rows := entries * len(grid.runs) + choices * rules.tuning_runs) > MOST_ROWS:
        raise InputError(f"compare: tuning and reporting may take {rows:,} rows; at most {MOST_ROWS:,}")


def _settings(point: Point, contender: Contender, values: Mapping[str, Any]) -> Scenario:
    place = f"compare, {contender.name}" + (f" with {point}" if point.cells else "")
    return changed(point.scenario, {"schemes": [contender.scheme], **contender.settings, **values}, place)


def _acting_lists(point: Point, contender: Contender) -> dict[str, list[Any]]:
    lists = {key: sorted(it) if _are_numbers(it) else it for key, it in contender.lists.items()}
    for key in list(lists):
        if _is_idle(point, contender, key, lists):
            del lists[key]
    return lists


def _is_idle(point: Point, contender: Contender, key: str, lists: Mapping[str, list[Any]]) -> bool:
    """Whether ``key`` has no effect, whatever values the other keys take."""
    if key.startswith("parameters."):
        _settings(point, contender, {key: lists[key][0]})  # so that a misspelt one is refused
        return key.split(".")[1] != contender.scheme
    others = {name: values for name, values in lists.items() if name != key}
    # Only a value other than the default is ever said to have no effect.
    return all(
        any(key in idle_keys(_settings(point, contender, chosen | {key: value})) for value in lists[key])
        for chosen in itertools.islice(_combinations(others), MOST_POINTS)
    )


def idle_keys(scenario: Scenario) -> dict[str, str]:
    """The keys that are given and have no effect, each with the line that says why."""
    return {line.split()[0]: line for line in idle_settings(scenario)}


def _entry(
    point: Point, contender: Contender, lists: dict[str, list[Any]], read: Callable[[str, Path], InputFile]
) -> Entry:
    positions = itertools.product(*(range(len(values)) for values in lists.values()))
    settings = [make_point(_settings(point, contender, it), lists, read) for it in _combinations(lists)]
    seen: dict[str, Point] = {}
    for choice in settings:
        if (twin := seen.setdefault(choice.id, choice)) is not choice:
            cause = (
                f"{choice} comes up twice"
                if twin.cells == choice.cells
                else f"{twin} and {choice} are the same"
            )
            raise InputError(f"compare, {contender.name}: {cause}")
    return Entry(point, contender, lists, dict(zip(positions, settings, strict=True)))


def _combinations(lists: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def _are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, numbers.Real) and not isinstance(value, bool) for value in values)
