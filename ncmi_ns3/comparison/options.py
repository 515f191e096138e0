"""The ``[compare]`` table, checked."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeVar

from pydantic import Field, ValidationError

from ncmi_ns3.campaign.grid import check_key, listed_values
from ncmi_ns3.campaign.options import LABELS
from ncmi_ns3.comparison.tuning import Goal
from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario import Scenario, messages
from ncmi_ns3.scenario.sections import Section
from ncmi_ns3.schemes import find_scheme
from ncmi_ns3.sim.measures.columns import COLUMNS

MOST_CONTENDERS, MOST_MEASURES, MOST_TUNING_RUNS = 16, 8, 1000
_LONGEST_NAME = 40
_USUAL_MEASURES = ("cellular_prb_ms", "total_ms", "energy_j")
_T = TypeVar("_T", bound=Section)


class _Table(Section):
    baseline: str | None = None
    minimise: str | None = None
    maximise: str | None = None
    measures: list[str] | None = Field(None, max_length=MOST_MEASURES)
    mean: Literal["arithmetic", "geometric"] = "arithmetic"
    tuning_runs: int = Field(12, ge=1, le=MOST_TUNING_RUNS)
    coverage: float = Field(1, gt=0, le=1)
    tune: dict[str, Any] = Field(default_factory=dict)
    contenders: dict[str, Any] = Field(default_factory=dict)


class _ContendersTable(Section):
    scheme: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    tune: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True)
class Contender:
    """A scheme with settings of its own, both by dotted key: fixed values, and lists to be tuned over."""

    name: str
    scheme: str
    settings: dict[str, Any]
    lists: dict[str, list[Any]]


@dataclass(frozen=True)
class Rules:
    contenders: tuple[Contender, ...]
    baseline: str
    goal: Goal
    #: Those to report. The goal's is the first.
    measures: tuple[str, ...]
    tuning_runs: int
    #: The share of the devices that it is enough to serve, of those that stay.
    coverage: Fraction


def read_rules(scenario: Scenario) -> Rules:
    table = _checked(_Table, scenario.compare, "compare")
    shared = _lists(table.tune, "compare.tune.")
    entries = table.contenders or {scheme: {} for scheme in scenario.schemes}
    if len(entries) > MOST_CONTENDERS:
        raise InputError(f"compare: there are {len(entries):,} contenders; at most {MOST_CONTENDERS}")
    contenders = tuple(_contender(name, entry, shared) for name, entry in entries.items())
    baseline = contenders[0].name if table.baseline is None else table.baseline
    if baseline not in entries:
        raise InputError(f"compare.baseline = {baseline!r}: expected a contender: {', '.join(entries)}")

    if table.minimise is not None and table.maximise is not None:
        raise InputError("compare.minimise and compare.maximise are both given; one measure is tuned")
    key = "minimise" if table.maximise is None else "maximise"
    tuned = getattr(table, key)
    goal = Goal(
        _measure(_USUAL_MEASURES[0] if tuned is None else tuned, key),
        maximised=key == "maximise",
        geometric=table.mean == "geometric",
    )
    listed = (
        [name for name in _USUAL_MEASURES if name in COLUMNS] if table.measures is None else table.measures
    )
    measures = dict.fromkeys([goal.measure, *(_measure(name, "measures") for name in listed)])
    coverage = Fraction(str(table.coverage))  # so that 19 devices of 20 are exactly 0.95
    return Rules(contenders, baseline, goal, tuple(measures), table.tuning_runs, coverage)


def _checked(model: type[_T], table: Any, place: str) -> _T:
    if not isinstance(table, Mapping):
        raise InputError(f'{place} = {reprlib.repr(table)}: expected a table such as {{scheme = "batch"}}')
    for key in table.keys() - model.model_fields.keys():
        raise InputError(f"{place}.{key}: no such key; expected one of {', '.join(model.model_fields)}")
    try:
        return model(**{key: _as_in_toml(key, value) for key, value in table.items()})
    except ValidationError as error:
        raise InputError(f"{place}.{messages.explain(error, ())}") from None


def _as_in_toml(key: str, value: Any) -> Any:
    if key == "measures" and isinstance(value, str):
        return value.strip("[]").split(",")  # the shell has taken the quotes from ["total_ms"]
    if key == "mean" and isinstance(value, str):
        return value.strip().lower()
    if hasattr(value, "tolist"):  # numpy's arrays and scalars
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


def _measure(name: str, key: str) -> str:
    measures = [column for column in COLUMNS if column not in LABELS]
    if (measure := name.strip().lower()) not in measures:
        raise InputError(
            f"compare.{key} has {name!r}; expected a column of the summary: {', '.join(measures)}"
        )
    return measure


def _contender(name: str, entry: Any, shared: dict[str, list[Any]]) -> Contender:
    # A CSV file would lose spaces at either end, and take a first apostrophe for the mark of text.
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable() and name == name.strip().lstrip("'")):
        raise InputError(
            f"compare.contenders has {reprlib.repr(name)}; expected a name of 1 to {_LONGEST_NAME} printable "
            "characters, with no space at either end and no apostrophe first"
        )
    place = f"compare.contenders.{name}"
    table = _checked(_ContendersTable, entry, place)
    scheme = find_scheme(name if table.scheme is None else table.scheme, key=f"{place}.scheme")
    for key, value in table.set.items():
        _check_own(key, [value], f"{place}.set.")
    own = _lists(table.tune, f"{place}.tune.")
    for key in own.keys() & table.set.keys():
        raise InputError(f"{place}: {key} is both set and tuned; give it in one place")
    lists = {key: values for key, values in (shared | own).items() if key not in table.set}
    return Contender(name, scheme.name, table.set, lists)


def _lists(table: Mapping[str, Any], place: str) -> dict[str, list[Any]]:
    lists = {key: listed_values(place + key, values) for key, values in table.items()}
    for key, values in lists.items():
        _check_own(key, values, place)
    return lists


def _check_own(key: str, values: list[Any], place: str) -> None:
    if key in ("seed", "run"):
        raise InputError(f"{place}{key}: all contenders share it, so that they meet the same losses")
    if key == "schemes":
        raise InputError(f'{place}schemes: a contender has one scheme, given as scheme = "batch"')
    check_key(key, place)
    if any(value is None for value in values):
        raise InputError(f"{place}{key} has None; expected a value")
