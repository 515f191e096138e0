"""Which ns-3 to use, found without loading it."""

import importlib.util
import os
import re
import sysconfig
from dataclasses import dataclass
from pathlib import Path

from ncmi_ns3.errors import SimulationError

PREFIX_VARIABLE = "NCMI_NS3_PREFIX"
OLDEST_MINOR = 37
#: What the plugin calls, each after those that it depends on.
MODULES = (
    "core",
    "network",
    "mobility",
    "propagation",
    "spectrum",
    "traffic-control",
    "internet",
    "applications",
    "point-to-point",
    "virtual-net-device",
    "wifi",
    "lte",
    "flow-monitor",
)

_SYSTEM_PREFIXES = (Path("/usr/local"), Path("/usr"))
# As in libns3.44-core.so, libns3-dev-core-debug.so and Debian's libns3-core.so.
_CORE = re.compile(r"(?P<stem>libns3(?P<version>\.[\w.-]+?|-dev)?)-core(?P<profile>-[a-z]+)?\.so")


@dataclass(frozen=True)
class Installation:
    version: str
    library_dir: Path
    include_dir: Path
    #: How it was chosen, for messages.
    origin: str
    _stem: str
    _profile: str

    def library(self, module: str) -> Path:
        path = self.library_dir / f"{self._stem}-{module}{self._profile}.so"
        if not path.exists():
            raise SimulationError(f"{self} lacks the module {module!r}: there is no {path.name}")
        return path

    def extra_include_dirs(self) -> list[Path]:
        """Naming a system folder again would upset the order in which the C++ library's headers are found."""
        return [] if self.include_dir.resolve() == Path("/usr/include") else [self.include_dir]

    def __str__(self) -> str:
        return f"ns-{self.version} in {self.library_dir} ({self.origin})"


def find_ns3() -> Installation:
    """The ns-3 that ``NCMI_NS3_PREFIX`` names; else the one already loaded, the wheel's, or the system's."""
    if named := os.environ.get(PREFIX_VARIABLE):
        found = _look_in(Path(named).expanduser().absolute(), PREFIX_VARIABLE)
        if found is None:
            raise SimulationError(
                f"{PREFIX_VARIABLE}={named}: no ns-3 there; "
                "expected an install prefix or build folder, with include/ns3 and shared libraries in lib"
            )
    else:
        candidates = (_look_in(prefix, origin) for prefix, origin in _usual_prefixes())
        found = next(filter(None, candidates), None)
        if found is None:
            raise SimulationError(
                "ns-3 is not installed. On Linux, install the ns3 wheel or libns3-dev, "
                f"or set {PREFIX_VARIABLE}; the slot model and the analysis work without it"
            )
    minor = re.match(r"3\.(\d+)", found.version)
    if minor and int(minor[1]) < OLDEST_MINOR:
        raise SimulationError(f"{found} is too old: 3.{OLDEST_MINOR} or later is needed")
    for module in MODULES:
        found.library(module)
    return found


def loaded_library_dir() -> Path | None:
    """Where the ns-3 that this process has loaded lies, if it has one."""
    try:
        maps = Path("/proc/self/maps").read_text(errors="surrogateescape")
    except OSError:
        return None
    found = re.search(r" (/.*)/libns3[^/\n]*-core[^/\n]*$", maps, re.MULTILINE)
    return Path(found[1]) if found else None


def _usual_prefixes() -> list[tuple[Path, str]]:
    wheel = importlib.util.find_spec("ns3")
    prefixes = [(Path(path), "the ns3 wheel") for path in (wheel and wheel.submodule_search_locations) or ()]
    prefixes += [(prefix, "the system's") for prefix in _SYSTEM_PREFIXES]
    loaded = loaded_library_dir()
    if loaded is None:
        return prefixes
    known = [(prefix, origin) for prefix, origin in prefixes if loaded.is_relative_to(prefix.resolve())]
    return [*known, (loaded.parent, "already loaded")]


def _look_in(prefix: Path, origin: str) -> Installation | None:
    if (prefix / "build/include/ns3").is_dir():
        prefix /= "build"
    folders = ("lib", "lib64", f"lib/{sysconfig.get_config_var('MULTIARCH')}")
    cores = [
        (path, match)
        for folder in folders
        for path in (prefix / folder).glob("libns3*-core*.so")
        if (match := _CORE.fullmatch(path.name)) and path.exists()
    ]
    if not cores or not (prefix / "include/ns3").is_dir():
        return None
    # A build folder keeps the libraries of every profile that was ever built; the headers are the last one's.
    core, name = max(cores, key=lambda pair: pair[0].stat().st_mtime_ns)
    soname = re.search(r"\.so\.(\d+)$", core.resolve().name)
    version = "3" + (name["version"] or (f".{soname[1]}" if soname else ""))
    return Installation(version, core.parent, prefix / "include", origin, name["stem"], name["profile"] or "")
