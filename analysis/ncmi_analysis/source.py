"""The bytes of a trace file, whether or not it is gzipped."""

import gzip
import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ncmi_analysis.errors import TraceError, TraceWarning

GZIP_MAGIC = b"\x1f\x8b"


class Source:
    """A stream whose failures are all :class:`TraceError`."""

    def __init__(self, path: Path, stream: io.BufferedIOBase) -> None:
        self.path = path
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
        return TraceError(f"{self.path}: {cause}")

    def finish(self, frames: int, *, leftover: bool) -> None:
        """Warn if a capture stopped anywhere but at the end of a record."""
        if leftover or self._cut_off:
            message = f"{self.path}: the capture is cut off; read its {frames} whole frames"
            warnings.warn(message, TraceWarning, stacklevel=2)


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise TraceError(f"{path}: {error.strerror}") from None
    with file:
        yield Source(path, gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == GZIP_MAGIC else file)
