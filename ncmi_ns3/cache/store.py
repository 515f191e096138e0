"""The cache's folder. An entry is a subfolder, named for all that it depends on and sealed with checksums."""

import contextlib
import fcntl
import hashlib
import json
import os
import shutil
import sys
import threading
import time
import zlib
from collections.abc import Callable
from pathlib import Path

import platformdirs

VARIABLE = "NCMI_CACHE"
#: Of each kind, the entries used last.
MOST_ENTRIES = 4
#: A full disk passes, but a compiler that cannot do the job should not delay every start.
RETRY_AFTER_S = 3600

_SEAL, _LOG = "seal.json", "failure.log"
_DIGITS = 24
_said: set[str] = set()
_saying = threading.Lock()


class BuildError(Exception):
    """With the tool's own output."""


def folder() -> Path | None:
    """None if the cache is switched off."""
    named = os.environ.get(VARIABLE)
    if named == "off":
        return None
    return Path(named).expanduser().absolute() if named else platformdirs.user_cache_path("ncmi-ns3")


def entry(kind: str, key: object, build: Callable[[Path], None], notice: str = "") -> Path | None:
    """The folder that ``build`` has filled, now or earlier, for the ``repr`` of this key. None if it cannot.

    The ``notice`` is shown before building, or before waiting for another process that is.
    """
    root = folder()
    if root is None:
        return None
    path = root / f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()[:_DIGITS]}"
    if _claim(path):
        return path
    if _failed_lately(path):
        return None
    import filelock

    try:
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        (lock := root / f"{kind}.lock").touch()
        if notice:
            say(notice)
        with filelock.FileLock(lock):
            if _claim(path):
                return path
            if _failed_lately(path):
                return None
            _prune(root, kind)
            return path if _fill(path, build) and _claim(path) else None
    except OSError as error:
        say(f"cannot write the cache in {root} ({error.strerror}), so every start is slow; set {VARIABLE}")
        return None


def say(message: str) -> None:
    """Once in a process, however many entries it concerns."""
    with _saying:
        if message not in _said:
            _said.add(message)
            print(f"ncmi: {message}", file=sys.stderr, flush=True)


def stamp(path: Path) -> tuple[str, int, int]:
    """For a key: what changes when this file is replaced."""
    try:
        status = path.stat()
    except OSError:
        return str(path), 0, 0
    return str(path), status.st_size, status.st_mtime_ns


def _claim(path: Path) -> bool:
    """Whether the entry is whole. If so, it is safe from pruning for as long as this process lives."""
    try:
        with (path / _SEAL).open("rb") as seal:
            with contextlib.suppress(OSError):  # some network file systems have no locks
                fcntl.flock(seal, fcntl.LOCK_SH)
            if json.load(seal) != _checksums(path):
                return False
            os.dup(seal.fileno())  # which keeps the lock
    except (OSError, ValueError):
        return False
    with contextlib.suppress(OSError):
        os.utime(path)
    return True


def _checksums(path: Path) -> dict[str, int]:
    sums = {}
    for file in path.rglob("*"):
        if file.name != _SEAL and file.is_file():
            checksum = 0
            with file.open("rb", buffering=0) as data:
                while chunk := data.read(1 << 18):
                    checksum = zlib.crc32(chunk, checksum)
            sums[str(file.relative_to(path))] = checksum
    return sums


def _fill(path: Path, build: Callable[[Path], None]) -> bool:
    """In place, since a precompiled header remembers where its sources are. The seal comes last."""
    _remove(path)
    path.mkdir()
    try:
        build(path)
        (path / _SEAL).write_text(json.dumps(_checksums(path)))
    except BuildError as error:
        _remove(path)
        path.mkdir()
        (path / _LOG).write_text(str(error), errors="replace")
        say(f"could not compile for the cache, so starts are slower; see {path / _LOG}")
        return False
    except BaseException:
        _remove(path)
        raise
    return True


def _failed_lately(path: Path) -> bool:
    try:
        return time.time() - (path / _LOG).stat().st_mtime < RETRY_AFTER_S
    except OSError:
        return False


def _prune(root: Path, kind: str) -> None:
    """Make room for one more. The pattern is strict, since the folder may hold other files."""
    entries = sorted(root.glob(f"{kind}-{'[0-9a-f]' * _DIGITS}"), key=lambda path: -stamp(path)[2])
    for path in entries[MOST_ENTRIES - 1 :]:
        try:
            with (path / _SEAL).open("r+b") as seal:
                fcntl.flock(seal, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _remove(path)
        except BlockingIOError:
            continue
        except OSError:
            _remove(path)


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        path.unlink()
