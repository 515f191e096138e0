"""Who competes where. An entry of ``sweep.points`` may name its *field*: the contenders that it runs."""

import reprlib
from collections.abc import Mapping
from typing import Any

from ncmi_ns3.campaign.grid import Grid, listed_values
from ncmi_ns3.comparison.options import Contender, Rules
from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario import Scenario

_KEY = "contenders"


def without_fields(scenario: Scenario) -> Scenario:
    """The scenario as a sweep reads it."""
    if "points" not in scenario.sweep:
        return scenario
    return scenario.with_values({"sweep.points": [_settings_of(entry) for entry in _entries(scenario)]})


def fields_of(scenario: Scenario, grid: Grid, rules: Rules) -> list[tuple[Contender, ...]]:
    """For each of the grid's points, in their order. The baseline is in every field."""
    fields = [_field(number, entry, rules) for number, entry in enumerate(_entries(scenario), 1)]
    for contender in rules.contenders:
        if not any(contender in field for field in fields):
            raise InputError(f"sweep.points: no entry has {contender.name} among its contenders")
    points_of_an_entry = len(grid.points) // len(fields)
    return [field for field in fields for _ in range(points_of_an_entry)]


def _entries(scenario: Scenario) -> list[Any]:
    return listed_values("sweep.points", scenario.sweep.get("points", [{}]))


def _is_field(key: Any) -> bool:
    return str(key).strip().lower() == _KEY


def _settings_of(entry: Any) -> Any:
    if not isinstance(entry, Mapping):
        return entry  # which the sweep refuses
    return {key: value for key, value in entry.items() if not _is_field(key)}


def _field(number: int, entry: Mapping[str, Any], rules: Rules) -> tuple[Contender, ...]:
    place = f"sweep.points, entry {number}: {_KEY}"
    known = [contender.name for contender in rules.contenders]
    names = listed_values(place, next((value for key, value in entry.items() if _is_field(key)), known))
    for name in names:
        if name not in known:
            raise InputError(f"{place} has {reprlib.repr(name)}; expected some of {', '.join(known)}")
    return tuple(it for it in rules.contenders if it.name in (*names, rules.baseline))
