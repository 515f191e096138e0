"""A device that does as the genie says."""

from collections.abc import Callable
from typing import Protocol

from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.node import Link, Observer, Setup, Storage
from ncmi_ns3.protocol.session import NEVER
from ncmi_ns3.protocol.wire import Original, Repair

# A frame has reached every receiver within this time of leaving its sender.
_PROPAGATION_NS = 10_000


class Genie(Protocol):
    setup: Setup
    devices: list["GenieDevice"]

    def heard(self, now: int, device: int, message: Original | Repair, useful: bool) -> None: ...
    def wifi_done(self, now: int, sender: int) -> None: ...
    def leave(self, device: int) -> None: ...


class GenieDevice(Device):
    def __init__(
        self, genie: Genie, index: int, storage: Storage, observer: Observer, selfish: bool = False
    ) -> None:
        super().__init__(genie.setup, index, storage, observer, selfish)
        self._genie = genie
        genie.devices.append(self)
        #: Called when the genie has filled the outbox, which no input of this device's own would announce.
        self.flush: Callable[[], object] = lambda: None
        self.frames = 0

    def receive(self, now: int, datagram: bytes) -> None:
        message = self._parse(now, datagram)
        if isinstance(message, Original | Repair):
            self._genie.heard(now, self.index, message, self._absorb(now, message, len(datagram)))
        elif message is not None:
            self._observer.rejected(now)

    def sent(self, now: int) -> None:
        self.deadline = now + _PROPAGATION_NS

    def wake(self, now: int) -> None:
        self.deadline = NEVER
        self._genie.wifi_done(now, self.index)

    def leave(self) -> None:
        self._genie.leave(self.index)

    def transmit(self, now: int, message: Original | Repair) -> None:
        self.outbox.append((Link.WIFI, self._encode(now, Link.WIFI, message)))
        self.flush()
