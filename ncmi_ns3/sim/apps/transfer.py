"""One transfer: ns-3's devices that it runs on, and the state machines of all its nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.coding.native import NativeDecoder
from ncmi_ns3.playback.viewing import Viewing
from ncmi_ns3.protocol.announcement import Announcement
from ncmi_ns3.protocol.base_station import BaseStation
from ncmi_ns3.protocol.delivery import Delivery, Probes
from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.downlink import Downlink
from ncmi_ns3.protocol.layout import Layout
from ncmi_ns3.protocol.node import Setup
from ncmi_ns3.protocol.wire import PORT
from ncmi_ns3.scenario.sections import for_each
from ncmi_ns3.scenario.video import Frames, read_frames
from ncmi_ns3.sim.apps.announcing import announce, repair_ip_bytes
from ncmi_ns3.sim.apps.content import Content, Copy, MovieContent
from ncmi_ns3.sim.apps.record import DeviceLog, Record
from ncmi_ns3.sim.radio.cell import Cell
from ncmi_ns3.sim.radio.wifi_links import WifiSurvey
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.seeds import seed_of_stream

# More than a resource block carries in a millisecond, in any cell with one layer.
_PEAK_BYTES_PER_PRB_MS = 250


@dataclass(frozen=True)
class NetDevices:
    """ns-3's devices. The base station's is the first of ``mbms`` and of ``uplink``, which may be empty."""

    cell: Cell
    mbms: list[Any]
    wifi: list[Any]
    uplink: list[Any]

    @property
    def bearer(self) -> Any:
        """The cell's, in C++."""
        return self.cell.bearer

    def number_in_cell(self, index: int) -> int:
        """The cell's number for the transfer's phone ``index``. A transfer may have only some of them."""
        return self._numbers_in_cell[index]

    @cached_property
    def _numbers_in_cell(self) -> list[int]:
        by_node = {phone.GetId(): number for number, phone in enumerate(self.cell.site.phones)}
        return [by_node[device.GetNode().GetId()] for device in self.wifi]


class Transfer:
    """A ``delivery`` on the devices of ``net``.

    Its parts are made on first use, so that the seed, the stream and the outputs can be set after Install.
    """

    def __init__(self, delivery: Delivery, net: NetDevices, port: int = PORT) -> None:
        self.delivery = delivery
        #: Its ``cellular`` table is that of the installed cell.
        self.settings = delivery.settings
        self.net = net
        #: The UDP port of all its nodes.
        self.port = port
        #: ns-3's random stream. Unless streams are assigned, base station and port tell transfers apart.
        self.stream = int(net.mbms[0].GetNode().GetId()) + ((port - PORT) % 2**16 << 32)
        #: Whether any of its applications has started.
        self.has_started = False
        #: Is called as the source's application starts, before it has done anything.
        self.on_start: Callable[[], object] | None = None
        #: Whether others sent while an application had not started, or had stopped.
        self.has_missed_datagrams = False
        #: The bearer's ``Source`` for this transfer, once the base station's application has started.
        self.on_bearer: Any = None
        #: The glue's ``OtherTraffic`` at the base station, if the transfer uses the unicast downlink.
        self.other_unicast: Any = None
        #: The same at each phone, on the uplink.
        self.other_uplink: list[Any] = []
        #: What WiFi loses after the radio, if that is known: see ``WifiSurvey``.
        self.wifi_erasures: float | NDArray[np.float64] = 0.0
        #: Where to write the events, and each device's copy of the content.
        self.events: TextIO | None = None
        self.received_folder: Path | None = None
        #: Each is given a device's log and the time.
        self.on_decoded: Callable[[DeviceLog, int], object] | None = None
        self.on_completed: list[Callable[[DeviceLog, int], object]] = []
        #: The devices whose applications run, or will when they join, and those that have yet to join.
        self.running: set[int] = set()
        self.yet_to_join = {arrival.device for arrival in self.settings.devices.joins if arrival.at_ms}
        #: When the source's application started, and what waits for that. Each is given the time.
        self.began_ns: int | None = None
        self.on_begun: list[Callable[[int], object]] = []
        #: Has the bearer pull again, if the base station has come back to work.
        self.resume: Callable[[], object] = lambda: None
        #: The glue's endpoints of the devices' applications that have started.
        self.endpoints: list[Any] = []

    @cached_property
    def frames(self) -> Frames | None:
        """The content's frames, if it is a video."""
        return read_frames(path) if (path := self.settings.content.video) else None

    @cached_property
    def announcement(self) -> Announcement:
        """What every node knows beforehand."""
        seed = seed_of_stream(self.stream, "protocol")
        return announce(self.delivery, self.net.cell, self.net.wifi, self.frames, seed)

    @property
    def layout(self) -> Layout:
        """The content's packets and generations."""
        return self.announcement.layout

    @cached_property
    def content(self) -> Content:
        """The bytes to deliver."""
        most_kept = 2 * self._setup.rounds.working_set
        if (path := self.settings.content.video) and self.frames and self.frames.has_pictures:
            return MovieContent(self.layout, path, most_kept)
        seed = seed_of_stream(self.stream, "content")
        return Content(self.layout, self.settings.content.file, seed, most_kept)

    @cached_property
    def record(self) -> Record:
        """What the nodes have done."""
        record = Record(self.announcement, self.events)
        record.on_decoded, record.on_completed = self.on_decoded, self.on_completed
        return record

    @cached_property
    def wifi_survey(self) -> WifiSurvey:
        """The true WiFi links, for a repair's length."""
        has_wifi = np.array([self.announcement.has_wifi(device) for device in range(len(self.net.wifi))])
        erasures = np.where(np.outer(has_wifi, has_wifi), self.wifi_erasures, 1.0)
        return WifiSurvey(self.net.wifi, repair_ip_bytes(self.settings.content), erasures)

    @cached_property
    def source(self) -> BaseStation:
        """The base station's state machine."""
        probes = Probes(wifi_air=lambda now: self.wifi_survey.air(now), downlink=self._downlink())
        return self.delivery.make_base_station(self._setup, self.content, self.record.source, probes)

    @cached_property
    def devices(self) -> list[Device]:
        """Each phone's state machine."""
        setup, logs = self.source.setup, self.record.devices
        devices = [self.delivery.make_device(setup, log.node, self._copy_of(log.node), log) for log in logs]
        for device, battery in zip(devices, for_each(self.settings.devices.battery, len(logs)), strict=True):
            device.battery = battery
        return devices

    def viewing(self) -> Viewing | None:
        """What the devices have shown so far, if the content is a video."""
        path, layout = self.settings.content.video, self.layout
        if path is None or self.frames is None:
            return None
        for device in self.devices:
            device.store_remains()
        decoded_ns = (log.elapsed_ns() for log in self.record.devices)
        return Viewing.of(path, self.frames, layout.packet_bytes, decoded_ns, layout.deadline_ns)

    @cached_property
    def _setup(self) -> Setup:
        return Setup(self.announcement, self.settings.repair, self.delivery.scheme, NativeDecoder)

    def _downlink(self) -> Downlink:
        net, cellular = self.net, self.settings.cellular
        unicast, ip_bytes = net.cell.uplink, repair_ip_bytes(self.settings.content)

        def backlog_bytes(device: int) -> int:
            return unicast.downlink_backlog_bytes(net.number_in_cell(device)) if unicast else 0

        def prb_ms(device: int) -> float:
            return net.cell.prb_ms_of(net.number_in_cell(device))

        return Downlink(
            backlog_bytes=backlog_bytes,
            prb_ms=prb_ms,
            peak_bytes_per_ms=_PEAK_BYTES_PER_PRB_MS * cellular.prbs,
            bearer_prb_ms_per_byte=net.cell.packet_prb_ms(ip_bytes) / ip_bytes,
        )

    def _copy_of(self, device: int) -> Copy:
        # What a video's viewer saw is written when the transfer is over.
        folder = None if self.frames else self.received_folder
        copy = Copy(self.layout, self.content, device, folder and folder / f"device-{device}.bin")
        bridge.at_destroy(copy.discard)
        return copy
