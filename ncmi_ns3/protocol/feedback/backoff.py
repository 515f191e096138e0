"""A sender whose repairs do not arrive leaves that device to others for a while.

Two helpers that cannot hear each other would otherwise answer the same status together, for ever.
"""

from collections import Counter, defaultdict
from collections.abc import Callable

from ncmi_ns3.coding.masks import full_mask, mask_of, members
from ncmi_ns3.protocol.session import NEVER, Session
from ncmi_ns3.protocol.wire import Status

# Fewer repairs can all be lost by chance.
_FEWEST_IN_VAIN = 3
_MOST_DOUBLINGS = 5


class Backoff:
    def __init__(self, session: Session, index: int, draw: Callable[[], float]) -> None:
        self._session = session
        self._index = index
        self._draw = draw
        #: Per device and generation, the repairs meant for it since it last reported a gain.
        self._sent: dict[int, Counter[int]] = defaultdict(Counter)
        self._gained: dict[int, int] = {}
        self._failures: Counter[int] = Counter()
        self._until: dict[int, int] = {}

    def avoided(self, now: int) -> int:
        """The devices to leave alone."""
        if not self._until:
            return 0
        self._until = {device: until for device, until in self._until.items() if until > now}
        return mask_of(self._until)

    @property
    def next_change_ns(self) -> int:
        return min(self._until.values()) if self._until else NEVER

    def sent(self, generation: int, devices: int) -> None:
        for device in members(devices):
            self._sent[device][generation] += 1

    def heard(self, now: int, status: Status, rivals: int) -> None:
        """``rivals`` are the senders that the status's device hears, and this one does not."""
        device, session = status.sender, self._session
        gained = status.gained - self._gained.get(device, 0)
        self._gained[device] = status.gained
        if not (device in self._sent or self._failures.get(device)):
            return
        sent = self._sent.get(device, Counter())
        in_vain = sum(count for generation, count in sent.items() if generation in status.holdings)
        frame_ns = max(session.wifi_packet_ns, session.slot_ns)
        if in_vain >= _FEWEST_IN_VAIN and 5 * gained < in_vain:
            self._failures[device] = min(self._failures[device] + 1, _MOST_DOUBLINGS)
            # A turn is long enough for a rival's burst, and for the status that tells how it went.
            turn_ns = min(in_vain, session.generation) * frame_ns + 2 * session.status_period_ns
            # At first the lowest number goes on. That fails if the rivals do not all know of each other.
            turns = int(self._draw() * 2 ** self._failures[device])
            if rivals and self._failures[device] == 1:
                turns = (rivals & full_mask(self._index)).bit_count()
            self._until[device] = now + turns * turn_ns
        elif gained and sent:
            self._failures.pop(device, None)
        elif gained and rivals and self._failures[device]:
            # The rival has won, and keeps the device for as long as it does it good.
            self._until[device] = now + session.generation * frame_ns + 2 * session.status_period_ns
        elif in_vain:
            return
        self._sent.pop(device, None)
