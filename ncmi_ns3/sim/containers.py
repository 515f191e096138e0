"""ns-3's containers as Python lists, and checks of what users hand to the helpers."""

import os
from pathlib import Path
from typing import Any

from ncmi_ns3.errors import InputError, SimulationError
from ncmi_ns3.sim import bridge


def listed(container: Any) -> list[Any]:
    return [container.Get(i) for i in range(container.GetN())]


def capture_path(prefix: str | os.PathLike[str], name: str) -> bytes:
    """As in ns-3, ``out`` gives ``out-NAME.pcap``. A prefix that ends in a slash is a folder."""
    start = os.fspath(prefix)
    path = Path(f"{start}{'' if start.endswith('/') else '-'}{name}.pcap")
    try:
        path.write_bytes(b"")  # ns-3 would abort
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return os.fsencode(path)


def open_capture(capture: Any, path: bytes, link_type: int) -> None:
    """Open one of the glue's captures, to be closed when the simulation is destroyed."""

    def close() -> None:
        if not capture.Close():
            raise SimulationError(f"{os.fsdecode(path)}: could not be written; is the disk full?")

    capture.Open(path, link_type)
    bridge.at_destroy(close)
