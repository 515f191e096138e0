"""The interface of a cell: when a block goes, at what rate, and who gets it.

Applications and measures ask the cell what they need to know, and never which one it is. ``cells.py`` finds
the cell for a scenario.
"""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario import Scenario
from ncmi_ns3.scenario.sections import Cellular
from ncmi_ns3.sim.radio import transmissions
from ncmi_ns3.sim.radio.site import Site
from ncmi_ns3.sim.radio.unicast.uplink import AnyUplink
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.captures import RAW_IP, UPPER_PDU, begin_file, open_capture
from ncmi_ns3.sim.runtime.loader import glue

Times = NDArray[np.int64]


class Cell(ABC):
    """What a helper has installed on a ``site``. The base station's device on the bearer leads to it."""

    #: The key of the registry.
    technology: ClassVar[str]
    #: Of the file that has the transport blocks.
    mac_capture_name: ClassVar[str]
    #: The C++ that carries what is for every phone. It has the public members of ``Bearer`` in bearer.h.
    bearer: Any
    #: How long a transport block is on the air.
    block_ns: int
    #: Whether the bearer's pace is the same whatever the channel does.
    has_fixed_pace = False
    #: Whether a phone has to be connected to receive the bearer.
    connects_phones = False
    #: Whether it acts on ``set_helpers``.
    uses_helpers = False

    def __init__(self, scenario: Scenario, site: Site) -> None:
        #: Also that of an ``NcmiHelper`` that is given none.
        self.scenario = scenario
        self.site = site
        #: The unicast links, both ways, once they are installed.
        self.uplink: AnyUplink | None = None
        #: The first of its random streams, once they are assigned.
        self.stream: int | None = None

    @staticmethod
    def of(device: Any) -> "Cell":
        """The cell whose base station has this ``NetDevice`` on the bearer."""
        if not (address := glue().CellOf(device)):
            raise InputError(
                "expected the devices that EmbmsHelper.Install returned, the base station's first"
            )
        cell: Cell = bridge.kept_at(address)
        return cell

    # Building it.

    @abstractmethod
    def make_uplink(self) -> AnyUplink:
        """Install the unicast links. The nodes have internet stacks."""

    def write_traces(self, prefix: str | os.PathLike[str], log_path: Path) -> None:
        """Open the bearer's captures, and have the log written when the simulation is destroyed."""
        open_capture(self.bearer.macCapture, prefix, self.mac_capture_name, UPPER_PDU)
        for radio, name in enumerate(["base", *(f"device-{n}" for n in range(len(self.site.phones)))]):
            open_capture(self.bearer.GetCapture(radio), prefix, f"{name}-mbms", RAW_IP)
        begin_file(log_path, transmissions.HEADER)
        whole_path = log_path.absolute()  # the script may change its directory
        bridge.at_destroy(lambda: transmissions.append_rows(whole_path, self.log()))

    @classmethod
    def first_turn_ns(cls, cellular: Cellular, from_ns: int) -> int:
        """The first time, from this frame's start on, at which the bearer takes packets from a source."""
        return from_ns

    def set_helpers(self, phone: int, helpers: list[int]) -> None:
        """The base station has learned that this phone can get packets over WiFi from these others."""
        return

    # Its usual rate and wait.

    @abstractmethod
    def packet_ns(self, ip_bytes: int) -> int:
        """The bearer's usual time for a packet of this length, when it is kept busy."""

    @abstractmethod
    def packet_prb_ms(self, ip_bytes: int) -> float:
        """The spectrum that the bearer usually takes for such a packet."""

    @abstractmethod
    def surest_packet_ns(self, ip_bytes: int) -> int:
        """A time in which the idle bearer sends such a packet, whenever that time starts."""

    @property
    @abstractmethod
    def wait_ns(self) -> int:
        """How much longer a packet may take from the source to the phones."""

    def arrival_times(self, ip_bytes: int, ready_ns: Times, slot_ns: int = 0) -> Times:
        """When packets that are ready at these times would arrive, on a bearer that carried nothing else.

        With a ``slot_ns``, no two start in the same slot of that length. Ask only if it ``has_fixed_pace``.
        """
        raise NotImplementedError(f"the pace of a cell of {self.technology!r} is not fixed beforehand")

    # What it has done.

    @abstractmethod
    def bearer_log(self) -> transmissions.Log:
        """The bearer's transport blocks so far, in the order of time."""

    def block_numbers(self, bearer_log: transmissions.Log) -> NDArray[np.int64]:
        """For each row of its ``bearer_log``, the number of the block, from 0. A repeat has its block's."""
        return np.arange(len(bearer_log))

    def feedback_prb_ms(self, log: transmissions.Log) -> int:
        """What CQI, ACKs and NACKs for these blocks took of the uplink, if the cell counts that."""
        return 0

    def log(self) -> transmissions.Log:
        """Every transport block sent so far, in the order of time. Spectrum is the sum of its ``prbs``."""
        log = self.bearer_log()
        if self.uplink:
            log = np.concatenate([log, self.uplink.downlink_log()])
        return log[np.argsort(log["time_ns"], kind="stable")]

    def prb_ms_of(self, phone: int) -> int:
        """The spectrum of the blocks in ``log`` that were for this phone alone, without building ``log``."""
        return transmissions.prb_ms_of(self.uplink.downlink_log(), phone) if self.uplink else 0

    def unused_prb_ms(self) -> int:
        """The resource blocks times subframes that were set aside for the bearer, and carried nothing."""
        return 0

    @abstractmethod
    def block_loss(self) -> float | None:
        """Of the bearer's blocks that met radio errors, the share lost: the mean over the phones."""
