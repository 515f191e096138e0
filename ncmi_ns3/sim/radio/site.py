"""A cell's nodes, and what the bearer and the uplink share of the channel between them."""

import math
from collections.abc import Sequence
from typing import Any

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario.sections import Cellular
from ncmi_ns3.sim.radio.channel.shadowing import Shadowing
from ncmi_ns3.sim.runtime.loader import glue


class Site:
    def __init__(self, cellular: Cellular, base: Any, phones: Sequence[Any]) -> None:
        self.cellular = cellular
        self.base = base
        self.phones = phones
        self._check()
        self._shadowing = Shadowing(cellular, phones) if cellular.shadowing_db else None
        self.assign_stream(base.GetId())

    @property
    def shadowing(self) -> Any:
        """For C++."""
        return self._shadowing.native if self._shadowing else glue().NO_SHADOWING

    def cell_places(self) -> list[tuple[float, ...]]:
        """The base station's, then those of the other cells, which are as high."""
        first = tuple(glue().PositionOf(self.base))
        return [first, *((x, y, first[2]) for x, y in self.cellular.other_cells_m)]

    def strongest_cells(self) -> list[int]:
        """For each phone, as it stands now. Cells are alike, so on average the nearest is the strongest."""
        cells = self.cell_places()
        places = (list(glue().PositionOf(phone)) for phone in self.phones)
        return [min(range(len(cells)), key=lambda cell: math.dist(cells[cell], place)) for place in places]

    def assign_stream(self, stream: int) -> None:
        if self._shadowing:
            self._shadowing.stream = stream

    def _check(self) -> None:
        cellular = self.cellular
        if not self.phones:
            raise InputError("EmbmsHelper.Install: there are no phones in the container")
        for key in ("loss", "wants"):
            if isinstance(values := getattr(cellular, key), tuple) and len(values) != len(self.phones):
                raise InputError(f"cellular.{key}: has {len(values)} entries for {len(self.phones)} phones")
        seen = set()
        for node in (self.base, *self.phones):
            if not glue().IsLive(node):
                raise InputError(
                    "EmbmsHelper.Install: these nodes ended with Simulator.Destroy; make new ones"
                )
            if node.GetId() in seen:
                raise InputError(f"node {node.GetId()} is there twice among the base station and the phones")
            seen.add(node.GetId())
            position = list(glue().PositionOf(node))
            if not position:
                raise InputError(f"node {node.GetId()} has no mobility model; install one first")
            if cellular.path_loss == "okumura-hata" and position[2] <= 0:
                raise InputError(
                    f"node {node.GetId()} is at height {position[2]:g}, where Okumura-Hata is undefined; "
                    "give it a height, such as 30 m for a base station and 1.5 m for a phone"
                )
