"""ns-3's two environment variables, each a list of ``name=value`` between semicolons."""

import contextlib
import os
from collections.abc import Collection, Iterator

from ncmi_ns3.sim.runtime.loader import glue

GLOBALS, ATTRIBUTES = "NS_GLOBAL_VALUE", "NS_ATTRIBUTE_DEFAULT"


def read(variable: str) -> dict[str, str]:
    """As ns-3 does: of two values for one name, the first."""
    values: dict[str, str] = {}
    for entry in filter(None, os.environ.get(variable, "").split(";")):
        name, _, value = entry.partition("=")
        values.setdefault(name, value)
    return values


@contextlib.contextmanager
def hiding(names: Collection[str]) -> Iterator[None]:
    """ns-3 puts the variable's attributes above any default that a program sets. Keep these from it."""
    values = read(ATTRIBUTES)
    if values.keys().isdisjoint(names):
        yield
        return
    before = os.environ[ATTRIBUTES]
    _write(";".join(f"{name}={value}" for name, value in values.items() if name not in names))
    try:
        yield
    finally:
        _write(before)


def _write(text: str) -> None:
    os.environ[ATTRIBUTES] = text
    glue().RereadEnvironment(ATTRIBUTES)
