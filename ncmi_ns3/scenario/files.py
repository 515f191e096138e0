"""The keys that name files. A key is one of them by having ``Path`` in its type, alone or in a tuple."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from ncmi_ns3.scenario.sections import Section, Tables

_T = TypeVar("_T")


def _holds_path(annotation: Any) -> bool:
    return annotation is Path or any(map(_holds_path, get_args(annotation)))


_TYPES = {
    f"{table}.{name}": field.annotation
    for table, section in Tables.model_fields.items()
    if isinstance(section.default, Section)
    for name, field in type(section.default).model_fields.items()
    if _holds_path(field.annotation)
}
FILE_KEYS = tuple(_TYPES)
#: Those that also take a list of files.
LIST_KEYS = tuple(key for key, kind in _TYPES.items() if tuple[Path, ...] in get_args(kind))


def named_files(scenario: Tables) -> Iterator[tuple[str, Path]]:
    """Each file with its key."""
    for key, value in _given(scenario):
        for path in value if isinstance(value, tuple) else [value]:
            yield key, path


def with_each_file(scenario: Tables, change: Callable[[Path], _T]) -> dict[str, _T | tuple[_T, ...]]:
    """The values of the keys that name files, with this in place of each file."""
    return {
        key: tuple(map(change, value)) if isinstance(value, tuple) else change(value)
        for key, value in _given(scenario)
    }


def _given(scenario: Tables) -> Iterator[tuple[str, Path | tuple[Path, ...]]]:
    for key in FILE_KEYS:
        table, _, name = key.partition(".")
        if (value := getattr(getattr(scenario, table), name)) is not None:
            yield key, value
