"""The package's C++ from the cache: its functions in a library, and declarations in a precompiled header."""

import ctypes
import functools
import os
import re
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

from ncmi_ns3.cache import cling, compiler, store
from ncmi_ns3.sim.runtime.locate import MODULES, Installation
from ncmi_ns3.sim.runtime.split import split

PACKAGE = Path(__file__).parents[2]
GLUE = PACKAGE / "sim/glue.h"
#: Starts a comment in a header that needs a module which a user's ns-3 may lack.
_OPT_OUT = b"// Not precompiled"
_ALL, _LIBRARY = "all.h", "glue.so"
_OPTIMISATION = "-O1"

_Sources = dict[str, bytes]


@dataclass(frozen=True)
class Precompiled:
    library: Path
    #: Has the precompiled header, and a copy of each of the package's headers to go with the library.
    headers: Path

    def load(self) -> bool:
        """After ns-3's libraries, and before cppyy."""
        try:
            ctypes.CDLL(str(self.library), ctypes.RTLD_GLOBAL)
        except OSError as error:  # the folder may be mounted noexec
            store.say(f"cannot use the cache, so every start is slow: {error}; set {store.VARIABLE}")
            return False
        return True

    def copy_of(self, header: Path) -> Path:
        return self.headers / header.relative_to(PACKAGE) if header.is_relative_to(PACKAGE) else header


@functools.cache
def precompiled(installation: Installation) -> Precompiled | None:
    """Builds what the cache lacks, side by side. A change within a function leaves the header as it is."""
    if store.folder() is None or compiler.find() is None:
        return None
    definitions, declarations = _sources()
    ns3 = [store.stamp(installation.library(module)) for module in MODULES], _headers_of(installation)
    includes = [f"-I{folder}" for folder in installation.extra_include_dirs()]
    notice = f"compiling for ns-{installation.version}, once; later starts use {store.folder()}"

    def build_library(folder: Path) -> None:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            source, library = _write(definitions, Path(scratch)), Path(scratch, _LIBRARY)
            compiler.compile_library(source, library, [_OPTIMISATION, *includes])
            library.rename(folder / _LIBRARY)

    def build_header(folder: Path) -> None:
        source = _write(declarations, folder)
        cling.precompile(folder, f"-I{folder}", *includes, str(source))

    library_key = (ns3, definitions, _OPTIMISATION, compiler.identity())
    header_key = (ns3, declarations, cling.identity(), store.folder())
    libraries: list[Path | None] = []
    thread = threading.Thread(
        target=lambda: libraries.append(store.entry("glue", library_key, build_library, notice)),
        daemon=True,
    )
    thread.start()
    headers = store.entry("headers", header_key, build_header, notice)
    thread.join()
    return Precompiled(libraries[0] / _LIBRARY, headers) if libraries and libraries[0] and headers else None


def _sources() -> tuple[_Sources, _Sources]:
    """Definitions and declarations, by their paths in the package. The field's kernel has its own library."""
    definitions, declarations, listed = {}, {}, []
    found = (path for path in PACKAGE.rglob("[!.]*.h") if not path.is_relative_to(PACKAGE / "coding"))
    for path in sorted(found, key=lambda path: (path != GLUE, path)):
        name, text = str(path.relative_to(PACKAGE)), path.read_bytes()
        if _OPT_OUT in text:
            definitions[name] = declarations[name] = _guarded(name, text)
        else:
            parts = split(text)
            definitions[name], declarations[name] = parts.definitions, _guarded(name, parts.declarations)
            listed.append(f'#include "{name}"\n')
    everything = {_ALL: "".join(listed).encode()}
    return definitions | everything, declarations | everything


def _guarded(name: str, text: bytes) -> bytes:
    """``#pragma once`` goes by a file's time, which changes when a cache is copied."""
    guard = b"NCMI_" + re.sub(r"\W", "_", name).encode()
    return b"#ifndef %b\n#define %b\n%b\n#endif\n" % (guard, guard, text.replace(b"#pragma once", b""))


def _headers_of(installation: Installation) -> list[tuple[str, int, int]]:
    with os.scandir(installation.include_dir / "ns3") as files:
        return sorted(
            (file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()
        )


def _write(sources: _Sources, folder: Path) -> Path:
    for name, text in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)
    return folder / _ALL
