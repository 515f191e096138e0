"""What all nodes are told before a transfer, and the protocol's timers, which follow from it."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

MS = 1_000_000
SECOND = 1_000_000_000
NEVER = 1 << 62

#: The base station's number, wherever a device's could stand.
BASE = -1


def derive_seed(*parts: int | str) -> int:
    """A 63-bit seed that is the same in every process, and unrelated for any other parts."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) >> 1


@dataclass(frozen=True)
class Session:
    """The service announcement: the content's shape, the group's size and the nominal rates."""

    content_bytes: int
    packet_bytes: int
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
    #: For a live stream, the time between packets; for a file, 0.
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

    @cached_property
    def number(self) -> int:
        """The session's number on the wire."""
        return derive_seed(self.seed, "session") & 0xFFFFFFFF

    @cached_property
    def packets(self) -> int:
        return -(-self.content_bytes // self.packet_bytes)

    @cached_property
    def generations(self) -> int:
        return -(-self.packets // self.generation)

    def size(self, generation: int) -> int:
        """Packets in a generation; the last may be short."""
        return min(self.generation, self.packets - generation * self.generation)

    def byte_range(self, generation: int) -> tuple[int, int]:
        """Where a generation starts and ends in the content."""
        step = self.generation * self.packet_bytes
        return generation * step, min((generation + 1) * step, self.content_bytes)

    def released_ns(self, packet: int) -> float:
        """When a packet is produced, counted from the first."""
        return packet * self.release_ns

    @cached_property
    def longest_pause_ns(self) -> int:
        """Between the producing of two packets."""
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
        feedback_ns = self.status_period_ns + self.report_period_ns + 20 * MS
        generation_ns = self.generation * max(self.cellular_packet_ns, self.slot_ns)
        waits = math.ceil(4 * self.cell_wait_ns / generation_ns)
        return min(max(math.ceil(8 * feedback_ns / generation_ns), 4), 64) + waits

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
