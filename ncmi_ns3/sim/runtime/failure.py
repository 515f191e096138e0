"""An exception cannot cross ns-3's event loop. It stops the loop, and is raised when that has returned."""

import functools
from collections.abc import Callable
from typing import Any

from ncmi_ns3.errors import InputError

_pending: list[BaseException] = []
# A built-in, which a second Ctrl-C cannot interrupt.
keep = _pending.append


def connect(ns: Any, glue: Any) -> None:
    glue.SetFailureHandler(id(keep), id(InputError))
    for name in ("Run", "Destroy"):
        setattr(ns.Simulator, name, staticmethod(_raising(getattr(ns.Simulator, name))))


def _raising(function: Callable[[], None]) -> Callable[[], None]:
    @functools.wraps(function, assigned=("__doc__",), updated=())
    def call() -> None:
        try:
            function()
        finally:
            failures, _pending[:] = _pending[:], []
        if failures:
            raise failures[0]

    return call
