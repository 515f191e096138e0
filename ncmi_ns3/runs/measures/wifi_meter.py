"""Counts who sent and who heard each WiFi frame. See wifi_meter.h."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue


def watch_wifi(members: Sequence[Any], strangers: Sequence[Any]) -> Any:
    """A meter on the WiFi devices of the group, and of the stations that only disturb it."""
    meter = bridge.keep(glue(Path(__file__).with_suffix(".h")).WifiMeter(len(members)))
    for device in (*members, *strangers):
        meter.Watch(device)
    return meter
