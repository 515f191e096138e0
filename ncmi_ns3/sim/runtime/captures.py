"""Capture files, named as ns-3's helpers name theirs."""

import os
import struct
from pathlib import Path
from typing import Any

from ncmi_ns3.errors import InputError, SimulationError
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue

RAW_IP, RADIOTAP, UPPER_PDU = 101, 127, 252

#: The files that this simulation writes.
_in_use: set[Path] = set()


def capture_path(prefix: str | os.PathLike[str], name: str, link_type: int) -> bytes:
    """As in ns-3, ``out`` gives ``out-NAME.pcap``. A prefix that ends in a slash is a folder."""
    start = os.fspath(prefix)
    path = Path(f"{start}{'' if start.endswith('/') else '-'}{name}.pcap")
    if (real := path.resolve()) in _in_use:
        raise InputError(f"{path}: is being written already; give each EnablePcap of a kind its own prefix")
    try:
        # ns-3 aborts if it cannot open a file, and opens none for a WiFi device that stays idle.
        path.write_bytes(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    _in_use.add(real)
    bridge.at_destroy(_in_use.clear)
    return os.fsencode(path)


def capture_wifi(device: Any, prefix: str | os.PathLike[str], name: str) -> None:
    """ns-3's own capture, which is whole when the simulation is destroyed."""
    glue().CaptureWifi(device, capture_path(prefix, name, RADIOTAP))
    bridge.at_destroy(glue().FlushStockCaptures)


def open_capture(capture: Any, prefix: str | os.PathLike[str], name: str, link_type: int) -> None:
    """Open one of the glue's captures, to be closed when the simulation is destroyed."""
    if capture.IsOpen():
        raise InputError("EnablePcap: this helper writes its captures already")
    path = capture_path(prefix, name, link_type)

    def close() -> None:
        if not capture.Close():
            raise SimulationError(f"{os.fsdecode(path)}: could not be written; is the disk full?")

    capture.Open(path, link_type)
    bridge.at_destroy(close)
