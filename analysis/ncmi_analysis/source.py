"""The bytes of a trace file or a pipe, whether or not it is gzipped."""

import gzip
import io
import os
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ncmi_analysis.errors import TraceError, TraceWarning

GZIP_MAGIC = b"\x1f\x8b"

Readable = str | os.PathLike[str] | BinaryIO


class Source:
    """A stream whose failures are all :class:`TraceError`."""

    def __init__(self, name: str, stream: io.BufferedIOBase) -> None:
        self._name = name
        self._stream = stream
        self._cut_off = False

    def read(self, size: int) -> bytes:
        """The next ``size`` bytes, or fewer only at the end."""
        parts = []
        try:
            # read1, because gzip's read throws away what it has unpacked when the file ends early.
            while size > 0 and not self._cut_off and (part := self._stream.read1(size)):
                parts.append(part)
                size -= len(part)
        except EOFError:
            self._cut_off = True
        except (OSError, zlib.error) as error:
            raise self.error(f"cannot be read: {error}") from None
        return b"".join(parts)

    def error(self, cause: str) -> TraceError:
        return TraceError(f"{self._name}: {cause}")

    def warn(self, cause: str) -> None:
        warnings.warn(f"{self._name}: {cause}", TraceWarning, stacklevel=3)

    def finish(self, frames: int, *, leftover: bool) -> None:
        """Warn if a capture stopped anywhere but at the end of a record."""
        if leftover or self._cut_off:
            self.warn(f"the capture is cut off; read its {frames} whole frames")


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back. A pipe cannot seek, and its ``peek`` may give too few."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        data = data or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_source(path: Readable) -> Iterator[Source]:
    """A file that is already open is read from where it stands, and left open."""
    with ExitStack() as stack:
        name = str(Path(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", "<stream>"))
        try:
            file = stack.enter_context(Path(path).open("rb")) if isinstance(path, str | os.PathLike) else path
            if isinstance(file, io.TextIOBase):
                raise TraceError(f"{name}: it is open for text; open it with 'rb'")
            head = file.read(1) + file.read(1)
        except OSError as error:
            raise TraceError(f"{name}: {error.strerror or error}") from None
        stream = io.BufferedReader(_Rejoined(head, file))
        yield Source(name, gzip.GzipFile(fileobj=stream) if head == GZIP_MAGIC else stream)
