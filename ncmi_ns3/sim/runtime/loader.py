"""Loads only the parts of ns-3 that the plugin uses, which is several times quicker than ``import ns``."""

import contextlib
import functools
import importlib.util
import operator
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ncmi_ns3.errors import SimulationError
from ncmi_ns3.sim.runtime import failure, notebook, script
from ncmi_ns3.sim.runtime.locate import MODULES, Installation, find_ns3, loaded_library_dir

_GLUE = Path(__file__).parents[1] / "glue.h"


def load_ns3(*modules: str) -> Any:
    """ns-3's namespace, the same object as ``from ns import ns`` gives.

    It has the classes that the plugin uses, and all those of the ``modules`` named, such as ``"wifi"``.
    """
    cppyy, installation = _load()
    for module in modules:
        cppyy.load_library(str(installation.library(module)))
        cppyy.include(f"ns3/{module}-module.h")
    return cppyy.gbl.ns3


@functools.cache
def glue(*headers: Path) -> Any:
    """The namespace of our C++: all that ``glue.h`` lists, and these further headers."""
    cppyy = _load()[0]
    for header in headers:
        cppyy.include(str(header))
    return cppyy.gbl.ncmi


@functools.cache
def _load() -> tuple[Any, Installation]:
    installation = find_ns3()
    loaded = loaded_library_dir()
    if loaded is not None and loaded != installation.library("core").resolve().parent:
        raise SimulationError(f"cannot load {installation}: this process has loaded the one in {loaded}")
    cppyy = _import_cppyy()
    importlib.import_module("libcppyy").AddSmartPtrType("Ptr")
    # Naming a system folder again would upset the order in which the C++ library's headers are found.
    if installation.include_dir.resolve() != Path("/usr/include"):
        cppyy.add_include_path(str(installation.include_dir))
    try:
        # Libraries first: the headers have static objects that call into them.
        for module in MODULES:
            cppyy.load_library(str(installation.library(module)))
        _include_alongside_threads(cppyy, _GLUE)
    except (ImportError, RuntimeError) as error:
        lines = str(error).splitlines()
        cause = next((line for line in lines if "error" in line), lines[0])
        raise SimulationError(f"{installation} does not load: {cause}") from None
    if "ns" not in sys.modules:
        _behave_as_stock(cppyy.gbl.ns3)
    failure.connect(cppyy.gbl.ns3, cppyy.gbl.ncmi)
    script.connect(cppyy.gbl.ns3, glue)
    notebook.connect(cppyy.gbl.ncmi)
    return cppyy, installation


def _include_alongside_threads(cppyy: Any, header: Path) -> None:
    """Parsing takes seconds and needs no Python, so another thread may import modules meanwhile."""
    declare = type(cppyy.gbl.gInterpreter).Declare
    declare.__release_gil__ = True
    try:
        cppyy.include(str(header))
    finally:
        declare.__release_gil__ = False


def _import_cppyy() -> Any:
    """Its first import writes a precompiled header, which a second process could read half-written."""
    import filelock

    spec = importlib.util.find_spec("cppyy")
    if spec is None or spec.origin is None:
        raise SimulationError("cppyy, which calls ns-3, is not installed; simulations need Linux")
    with contextlib.ExitStack() as stack:
        # Where we cannot write the lock, cppyy cannot write the header either.
        with contextlib.suppress(OSError):
            stack.enter_context(filelock.FileLock(Path(spec.origin).with_name("ncmi-import.lock")))
        return importlib.import_module("cppyy")


def _behave_as_stock(ns: Any) -> None:
    """Scripts written for ``from ns import ns`` compare times, and leave nodes to ns-3's list of them."""

    def comparison(compare: Callable[[int, int], bool]) -> Callable[[Any, Any], Any]:
        return lambda a, b: compare(a.Compare(b), 0) if isinstance(b, ns.Time) else NotImplemented

    for name in ("lt", "le", "eq", "ne", "ge", "gt"):
        setattr(ns.Time, f"__{name}__", comparison(getattr(operator, name)))

    construct = ns.Node.__init__

    def construct_unowned(node: Any, *arguments: Any) -> None:
        construct(node, *arguments)
        node.__python_owns__ = False

    ns.Node.__init__ = construct_unowned
