"""The machine's own C++ compiler, which installing cppyy needs too."""

import os
import platform
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ncmi_ns3.cache.store import BuildError, stamp

# Without fused multiply-adds, as glue.h asks of cppyy, so that both give the same bits.
_OPTIONS = ("-std=c++20", "-shared", "-fPIC", "-fno-semantic-interposition", "-ffp-contract=off", "-s", "-w")


def find() -> str | None:
    return shutil.which("g++") or shutil.which("c++")


def identity() -> object:
    """For a key: the compiler, its options and the system's headers."""
    found = find()
    return (
        found and stamp(Path(found).resolve()),
        _OPTIONS,
        stamp(Path("/usr/include/features.h")),
        [os.environ.get(name) for name in ("CPATH", "CPLUS_INCLUDE_PATH")],
        platform.machine(),
    )


def processor_flags() -> set[str]:
    try:
        with Path("/proc/cpuinfo").open(errors="replace") as lines:
            return set(next((line for line in lines if line.startswith(("flags", "Features"))), "").split())
    except OSError:
        return set()


def compile_library(source: Path, library: Path, options: Sequence[str]) -> None:
    """Symbols that the source lacks are left to the process that loads the library."""
    run_tool([find() or "g++", *_OPTIONS, *options, "-xc++", str(source), "-o", str(library)])


def run_tool(command: Sequence[str], **options: Any) -> None:
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            **options,
        )
    except OSError as error:
        raise BuildError(str(error)) from None
    if done.returncode:
        raise BuildError(f"{' '.join(command)}\n{done.stdout}")
