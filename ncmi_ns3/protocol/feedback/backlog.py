"""Which generations a device's statuses list."""

from collections.abc import Iterator
from itertools import islice

from ncmi_ns3.protocol.device import Device
from ncmi_ns3.protocol.wire import Holding, status_bytes

_MOST_STATUS_BYTES = 1200


class Backlog:
    """The generations whose stage one is over and that the device has not finished."""

    def __init__(self, device: Device) -> None:
        self._device = device
        session = device.session
        bare = status_bytes(0, 0, session.devices)
        fitting = (_MOST_STATUS_BYTES - bare) // (status_bytes(session.generation, 1, session.devices) - bare)
        self._most_listed = min(fitting, max(16, 2 * session.working_set))
        self._unfinished: dict[int, None] = {}  # in order
        self._touched: dict[int, None] = {}  # by when they last changed

    def __bool__(self) -> bool:
        return bool(self._unfinished)

    def oldest(self) -> Iterator[int]:
        """Those that every status lists."""
        return islice(self._unfinished, self._most_listed // (1 if self.fits else 2))

    @property
    def fits(self) -> bool:
        """Whether one status can list them all."""
        return len(self._unfinished) <= self._most_listed

    def add(self, generation: int) -> None:
        self._unfinished[generation] = None

    def note_change(self, generation: int) -> None:
        if not self._device.waits_for(generation):
            self._unfinished.pop(generation, None)
        self.touch(generation)

    def touch(self, generation: int) -> None:
        """Have the next status list it, however long the backlog."""
        self._touched.pop(generation, None)
        self._touched[generation] = None
        if len(self._touched) > self._most_listed // 2:
            del self._touched[next(iter(self._touched))]

    def holdings(self) -> dict[int, Holding]:
        listed = dict.fromkeys(self.oldest()) | ({} if self.fits else self._touched)
        return {generation: self._device.holding(generation) for generation in listed}
