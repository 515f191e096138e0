"""What all nodes are told before a transfer, and the protocol's timers, which follow from it."""

import bisect
import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.protocol.timetable import Allowance, Timetable

MS = 1_000_000
SECOND = 1_000_000_000
NEVER = 1 << 62

#: The base station's number, wherever a device's could stand.
BASE = -1
# A video's generations end early enough for this many rounds of report and repair.
_ROUNDS_ALLOWED = 3


def derive_seed(*parts: int | str) -> int:
    """A 63-bit seed that is the same in every process, and unrelated for any other parts."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) >> 1


@dataclass(frozen=True)
class Session:
    """The service announcement: the content's shape, the group's size and the nominal rates."""

    content_bytes: int
    packet_bytes: int
    #: The packets in a full generation.
    generation: int
    devices: int
    seed: int
    #: Mean time that the bearer takes for a data packet.
    cellular_packet_ns: int
    #: Time on an idle WiFi channel, contention included, of a repair and of a short status.
    wifi_packet_ns: int
    wifi_status_ns: int
    #: With slotted pacing, the slot's length; otherwise 0.
    slot_ns: int = 0
    #: For a stream of constant rate, the time between packets; otherwise 0.
    release_ns: float = 0.0
    window_setting: int | None = None
    blind_rounds: int = 30
    give_up_ns: int = 5 * SECOND
    #: The bearer repairs only while it has no new content to send.
    content_first: bool = False
    #: How many groups the devices are in, each on a WiFi channel of its own, and numbered in turn.
    groups: int = 1
    #: The longest that the cell keeps a datagram before it is on the air, and a report before it arrives,
    #: beyond what an ideal cell would.
    bearer_wait_ns: int = 0
    uplink_wait_ns: int = 0
    #: For a video, whose packets come at irregular times and whose generations differ in size.
    timetable: Timetable | None = None
    deadline_ns: int = NEVER
    #: Nobody repairs a packet after its last use.
    drop_late: bool = False

    @cached_property
    def number(self) -> int:
        """The session's number on the wire."""
        return derive_seed(self.seed, "session") & 0xFFFFFFFF

    @cached_property
    def packets(self) -> int:
        return -(-self.content_bytes // self.packet_bytes)

    @cached_property
    def generations(self) -> int:
        return len(self.timetable.firsts) - 1 if self.timetable else -(-self.packets // self.generation)

    @cached_property
    def live(self) -> bool:
        """Whether packets are produced over time."""
        return bool(self.release_ns or self.timetable)

    def first(self, generation: int) -> int:
        """A generation's first packet, counted over the whole content."""
        return generation * self.generation if self.timetable is None else self.timetable.firsts[generation]

    def locate(self, packet: int) -> tuple[int, int]:
        """A packet's generation, and its index in that."""
        if self.timetable is None:
            return divmod(packet, self.generation)
        generation = bisect.bisect_right(self.timetable.firsts, packet) - 1
        return generation, packet - self.timetable.firsts[generation]

    def size(self, generation: int) -> int:
        """Packets in a generation."""
        if self.timetable is None:
            return min(self.generation, self.packets - generation * self.generation)
        return self.timetable.firsts[generation + 1] - self.timetable.firsts[generation]

    def byte_range(self, generation: int) -> tuple[int, int]:
        """Where a generation starts and ends in the content."""
        start, end = self.first(generation), self.first(generation + 1)
        return start * self.packet_bytes, min(end * self.packet_bytes, self.content_bytes)

    def released_ns(self, packet: int) -> float:
        """When a packet is produced, counted from the first."""
        return packet * self.release_ns if self.timetable is None else self.timetable.released_ns[packet]

    def all_released_ns(self) -> NDArray[np.float64]:
        if self.timetable:
            return np.array(self.timetable.released_ns, float)
        return np.arange(self.packets, dtype=float) * self.release_ns

    def first_use_ns(self, packet: int) -> int:
        """By when a stream's packet is needed, counted from the first one's release."""
        own_ns = self.timetable.first_use_ns[packet] if self.timetable else int(packet * self.release_ns)
        return own_ns + self.deadline_ns

    def last_use_ns(self, packet: int) -> int:
        """Until when it is of any use, since later frames may need it."""
        if self.timetable:
            return self.timetable.last_use_ns[packet] + self.deadline_ns
        return self.first_use_ns(packet)

    @cached_property
    def end_ns(self) -> int:
        """When the last packet is dropped, counted from the first one's release; else ``NEVER``."""
        if not self.drop_late:
            return NEVER
        if self.timetable:
            return max(self.timetable.last_use_ns) + self.deadline_ns
        return self.last_use_ns(self.packets - 1)

    def allowance(self, overhead: float | None) -> Allowance:
        """For a generation that is followed by this share of mixes, or if None, is repaired on request."""
        packet_ns = max(self.cellular_packet_ns, self.slot_ns)
        if overhead is not None:
            # One packet more for the mixes' rounding up, and the wait for a subframe of the bearer.
            return Allowance(packet_ns * (1 + overhead), 0, packet_ns + 10 * MS + self.bearer_wait_ns)
        rounds_ns = _ROUNDS_ALLOWED * (self._feedback_ns + self.cell_wait_ns)
        return Allowance(packet_ns, packet_ns, self.bearer_wait_ns + rounds_ns)

    @cached_property
    def longest_pause_ns(self) -> int:
        """Between the producing of two packets."""
        if self.timetable:
            return int(np.diff(self.timetable.released_ns).max(initial=0))
        return math.ceil(self.release_ns)

    def generation_seed(self, generation: int) -> int:
        return derive_seed(self.seed, "generation", generation)

    @cached_property
    def group_size(self) -> int:
        return self.devices // self.groups

    @cached_property
    def contest_ns(self) -> int:
        """How long it takes for the few devices that have news to say so, each after a random wait."""
        return round((2 + 5 * math.log(self.group_size)) * self.wifi_status_ns)

    @cached_property
    def link_life_ns(self) -> int:
        """A neighbour that has not been heard for this long is taken to have gone."""
        return max(3 * self.patience_ns, 24 * self.status_period_ns)

    @cached_property
    def status_period_ns(self) -> int:
        """Least time between one device's WiFi statuses: short ones then fill at most a third of the air."""
        return max(5 * MS, 3 * self.group_size * self.wifi_status_ns)

    @cached_property
    def report_period_ns(self) -> int:
        """Least time between one device's statuses on the uplink: about one a subframe in the whole cell."""
        return max(10, self.devices) * MS

    @cached_property
    def window(self) -> int:
        """Generations that may be unconfirmed at once."""
        unlimited = self.content_first and self.window_setting is None
        return self.generations if unlimited else self.working_set

    @cached_property
    def working_set(self) -> int:
        """Generations that a node works on at once: by default, enough for several rounds of repair."""
        if self.window_setting is not None:
            return self.window_setting
        usual_size = self.packets // self.generations if self.timetable else self.generation
        generation_ns = usual_size * max(self.cellular_packet_ns, self.slot_ns)
        waits = math.ceil(4 * self.cell_wait_ns / generation_ns)
        return min(max(math.ceil(8 * self._feedback_ns / generation_ns), 4), 64) + waits

    @cached_property
    def _feedback_ns(self) -> int:
        """A round of report and repair in an ideal cell."""
        return self.status_period_ns + self.report_period_ns + 20 * MS

    @cached_property
    def cell_wait_ns(self) -> int:
        """What the cell adds, at most, to the time from a report until the repair that answers it."""
        return self.uplink_wait_ns + self.bearer_wait_ns

    @cached_property
    def patience_ns(self) -> int:
        """How long a device may be silent, or stuck, before the others stop waiting for it."""
        return 2 * self.cell_wait_ns + max(
            300 * MS,
            8 * max(self.report_period_ns, self.status_period_ns),
            60 * max(self.cellular_packet_ns, self.slot_ns),
        )

    @cached_property
    def final_patience_ns(self) -> int:
        """How long to go on without any progress at all. Slow links stretch the setting."""
        return max(self.give_up_ns, 2 * self.patience_ns, 20 * self.cell_wait_ns)
