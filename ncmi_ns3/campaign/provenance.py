"""What a result depends on besides its settings: the code, ns-3 and the bytes of the files that it names."""

import hashlib
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Self

from ncmi_ns3.errors import InputError
from ncmi_ns3.sim.runtime.locate import find_ns3

_PACKAGE = Path(__file__).parent.parent


@dataclass(frozen=True)
class Code:
    package_version: str
    #: Of the package's source, since a checkout changes while its version stands still.
    source_sha256: str
    ns3_version: str

    @classmethod
    def installed(cls) -> Self:
        sources = sorted(path for kind in ("py", "h") for path in _PACKAGE.rglob(f"[!.]*.{kind}"))
        listing = [f"{path.relative_to(_PACKAGE)} {digest_of(path.read_text('utf-8'))}" for path in sources]
        return cls(version("ncmi-ns3"), digest_of("\n".join(listing)), find_ns3().version)

    def __str__(self) -> str:
        return f"ncmi-ns3 {self.package_version} (source {self.source_sha256[:8]}) on ns-{self.ns3_version}"


@dataclass(frozen=True)
class InputFile:
    key: str
    path: Path
    sha256: str
    stamp: tuple[int, ...]

    @classmethod
    def read(cls, key: str, path: Path) -> Self:
        stamp = _stamp(path)
        with path.open("rb") as file:
            return cls(key, path, hashlib.file_digest(file, "sha256").hexdigest(), stamp)

    def check_unchanged(self) -> None:
        if _stamp(self.path) != self.stamp:
            raise InputError(
                f"{self.key} = {str(self.path)!r}: changed during the sweep; "
                "only the runs that ended before that are kept"
            )


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
