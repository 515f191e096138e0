"""All that touches ns-3. Importing this package does not load ns-3; using it does."""

import importlib
from typing import TYPE_CHECKING

__all__ = ["EmbmsHelper", "NcmiDeviceApplication", "NcmiHelper", "NcmiSourceApplication", "load_ns3"]

if TYPE_CHECKING:
    from ncmi_ns3.sim.applications import NcmiDeviceApplication, NcmiSourceApplication
    from ncmi_ns3.sim.embms import EmbmsHelper
    from ncmi_ns3.sim.helper import NcmiHelper
    from ncmi_ns3.sim.loader import load_ns3
    from ncmi_ns3.sim.run import simulate as simulate
else:
    _HOMES = {
        "EmbmsHelper": "embms",
        "NcmiDeviceApplication": "applications",
        "NcmiHelper": "helper",
        "NcmiSourceApplication": "applications",
        "load_ns3": "loader",
        "simulate": "run",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
