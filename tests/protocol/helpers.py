"""An in-memory network that loses, delays, duplicates and reorders datagrams."""

import collections
import functools
import heapq
import itertools
import random
from dataclasses import dataclass, fields
from typing import NamedTuple

from ncmi_ns3 import Scenario
from ncmi_ns3.coding import PortableDecoder
from ncmi_ns3.coding.masks import mask_of
from ncmi_ns3.protocol.air import Air
from ncmi_ns3.protocol.announcement import Announcement, LinkTimes
from ncmi_ns3.protocol.clock import MS, NEVER, SECOND
from ncmi_ns3.protocol.delivery import Probes
from ncmi_ns3.protocol.downlink import Downlink
from ncmi_ns3.protocol.layout import Layout
from ncmi_ns3.protocol.node import Link, Observer, Setup
from ncmi_ns3.protocol.registry import delivery_for
from ncmi_ns3.protocol.wire import IP_UDP_BYTES, Kind
from ncmi_ns3.scenario.sections import Repair
from ncmi_ns3.schemes import find_scheme
from ncmi_ns3.schemes.reachability import MatrixReachability


class Session(NamedTuple):
    announcement: Announcement
    repair: Repair

    @property
    def layout(self):
        return self.announcement.layout

    def setup(self, scheme):
        scheme = find_scheme(scheme) if isinstance(scheme, str) else scheme
        return Setup(self.announcement, self.repair, scheme, PortableDecoder)


def make_session(content_bytes=200, packet_bytes=8, generation=8, devices=3, seed=1, **more):
    """``more`` has fields of the layout and of the links' times, and keys of the repair table."""
    nominal = {"cellular_packet_ns": MS, "wifi_packet_ns": MS // 2, "wifi_status_ns": MS // 10}
    of_layout, of_times = (
        {field.name: more.pop(field.name) for field in fields(kind) if field.name in more}
        for kind in (Layout, LinkTimes)
    )
    groups = {name: more.pop(name) for name in ("group_sizes", "without_wifi", "power_save") if name in more}
    announcement = Announcement(
        layout=Layout(content_bytes, packet_bytes, generation, **of_layout),
        times=LinkTimes(**nominal | of_times),
        devices=devices,
        seed=seed,
        **groups,
    )
    return Session(announcement, Repair(**more))


class Memory:
    def __init__(self, layout, content=None):
        self.generations, self.packets = {}, {}
        for generation in range(layout.generations if content else 0):
            self.generations[generation] = content[slice(*layout.byte_range(generation))]

    def read(self, generation):
        return self.generations[generation]

    def write(self, generation, data):
        assert generation not in self.generations
        self.generations[generation] = data

    def write_packet(self, generation, index, payload):
        self.packets[generation, index] = payload

    def joined(self):
        return b"".join(data for _, data in sorted(self.generations.items()))


class Sent(NamedTuple):
    time_ns: int
    link: Link
    message: object
    why: str


class Tally(Observer):
    def __init__(self):
        self.rejections = self.useless = self.useful_by_unicast = 0
        self.log = []

    def sent(self, now, link, message, length, why):
        self.log.append(Sent(now, link, message, why))

    def received(self, now, message, length, useful):
        self.useless += useful is False
        self.useful_by_unicast += message.kind is Kind.DIRECT and useful

    def rejected(self, now):
        self.rejections += 1


@dataclass
class Weather:
    #: One share, or one for each device.
    cellular_loss: float | list = 0.0
    wifi_loss: float = 0.0
    uplink_loss: float = 0.0
    duplicates: float = 0.0
    jitter_ns: int = 0
    #: ``links[sender][device]`` is the share delivered. With these, a sender defers only to those that it
    #: hears, and frames that overlap at a device are lost there.
    links: list | None = None
    #: The unicast downlink sends one packet in this time, for each device in turn.
    downlink_packet_ns: int = MS
    #: One share, or one for each device.
    downlink_loss: float | list = 0.0
    #: The bearer takes a datagram once in this time.
    bearer_period_ns: int = MS


@dataclass(eq=False)
class Frame:
    sender: int
    start_ns: int
    end_ns: int


def _for_device(shares, index):
    return shares[index] if isinstance(shares, list) else shares


class Network:
    def __init__(
        self, session, scheme, weather, selfish=(), genie=False, joins_ms=None, batteries=(), **tables
    ):
        self.setup, self.weather = session.setup(scheme), weather
        self.layout, self.times, count = (
            session.layout,
            session.announcement.times,
            session.announcement.devices,
        )
        self.random = random.Random(session.announcement.seed)
        self.content = self.random.randbytes(self.layout.content_bytes)
        self.stores = [Memory(self.layout) for _ in range(count)]
        self.tallies, self.source_tally = [Tally() for _ in self.stores], Tally()
        repair = session.repair.model_copy(update={"coordination": "genie"} if genie else {})
        scenario = Scenario(devices={"count": count, "selfish": selfish}, repair=repair, **tables)
        self.delivery = delivery_for(self.setup.scheme, scenario)
        self._queues, self.downlink_sent = [collections.deque() for _ in range(count)], [0] * count
        self._turns = collections.deque()  # the devices with a packet in their queue
        downlink = Downlink(
            backlog_bytes=lambda n: sum(len(datagram) + IP_UDP_BYTES for datagram in self._queues[n]),
            prb_ms=lambda n: self.downlink_sent[n] * weather.downlink_packet_ns / MS,
            peak_bytes_per_ms=2 * (self.layout.packet_bytes + 46),
            bearer_prb_ms_per_byte=1 / (self.layout.packet_bytes + 46),
        )
        probes = Probes(wifi_air=lambda _: self._air, downlink=downlink)
        self.source = self.delivery.make_base_station(
            self.setup, Memory(self.layout, self.content), self.source_tally, probes
        )
        self.devices = [
            self.delivery.make_device(self.setup, n, self.stores[n], self.tallies[n]) for n in range(count)
        ]
        for device in self.devices:
            device.flush = functools.partial(self._serve, device.index)
        for device, battery in zip(self.devices, batteries, strict=False):
            device.battery = battery
        self.now = self.collisions = self._reports_on_the_way = 0
        self._events, self._order = [], itertools.count()
        self._air_free_ns = 0
        self._frames = []
        self._armed = [NEVER] * count
        self._source_armed, self._downlink_busy = NEVER, False
        self.absent = set(joins_ms or ())
        self.source.start(0, mask_of(self.absent))
        for device in self.devices:
            device.learn_start(self.source.playout.start_ns)
            if device.index in self.absent:
                self.at(joins_ms[device.index] * MS, self._join, device.index)
            else:
                device.start(0)
                self._serve(device.index)
        self.at(MS, self._subframe)

    def _join(self, index):
        self.absent.remove(index)
        self.devices[index].start(self.now, late=True)
        self._serve(index)

    def leave(self, index, notice=False):
        if notice:
            self.devices[index].give_notice(self.now)
            self._serve(index)
        self.devices[index].leave()

    @functools.cached_property
    def _air(self):
        links = self.weather.links
        near = [mask_of([n, *(d for d, share in enumerate(row) if share)]) for n, row in enumerate(links)]
        return Air(MatrixReachability(links), near, near, [0] * len(links))

    def sent(self, *kinds):
        """What all nodes have sent of these kinds, in order."""
        logs = (it for tally in (self.source_tally, *self.tallies) for it in tally.log)
        return sorted((it for it in logs if it.message.kind in kinds), key=lambda it: it.time_ns)

    def at(self, time_ns, action, *arguments):
        heapq.heappush(self._events, (time_ns, next(self._order), action, arguments))

    @property
    def at_rest(self):
        timers = (node.deadline for node in (self.source, *self.devices))
        in_transit = self.absent or self._turns or self._reports_on_the_way
        return self.source.finished and not in_transit and all(due == NEVER for due in timers)

    def run(self, limit_ns=120 * SECOND, until=None):
        until = until or (lambda: all(device.complete for device in self.devices))
        while self.now < limit_ns and not until():
            self.now, _, action, arguments = heapq.heappop(self._events)
            action(*arguments)
        return self

    def settle(self, limit_ns):
        """Run until the nodes rest and nothing is on its way, and say whether that came within the limit."""
        timers = self._subframe, self._wake, self._wake_source, self.leave
        while self.now < limit_ns:
            self.run(self.now + 5 * MS, until=lambda: False)
            if self.at_rest and all(action in timers for _, _, action, _ in self._events):
                return True
        return False

    def deliver(self, index, datagram):
        if index not in self.absent and not self.devices[index].gone:
            self.devices[index].receive(self.now, datagram)
            self._serve(index)

    def _overhear(self, index, datagram):
        if not self.devices[index].radio_plan(self.now).asleep:
            self.deliver(index, datagram)

    def _subframe(self):
        datagram = self.source.pull(self.now)
        if self.source.playout.start_ns == self.now:
            for device in self.devices:
                device.learn_start(self.now)
        if datagram:
            for index in range(len(self.devices)):
                loss = _for_device(self.weather.cellular_loss, index)
                self._carry(self.now + MS - 2, loss, self.deliver, index, datagram)
            self.at(self.now + MS - 1, lambda: self.source.sent(self.now))
        self.at(self.now + self.weather.bearer_period_ns, self._subframe)

    def _carry(self, arrival_ns, loss, action, *arguments):
        """Returns the number of copies that will arrive."""
        copies = 0
        for _ in range(1 + (self.random.random() < self.weather.duplicates)):
            if self.random.random() >= loss:
                self.at(arrival_ns + self.random.randint(0, self.weather.jitter_ns), action, *arguments)
                copies += 1
        return copies

    def _serve(self, index):
        device = self.devices[index]
        for link, datagram in device.outbox:
            if link is Link.UPLINK:
                loss = _for_device(self.weather.uplink_loss, index)
                self._reports_on_the_way += self._carry(self.now + 10 * MS, loss, self._report, datagram)
                continue
            if self.weather.links:
                self._contend(index, datagram)
                continue
            self._air_free_ns = max(self._air_free_ns, self.now) + self.times.wifi_status_ns
            self.at(self._air_free_ns, self._sent, index)
            for other in set(range(len(self.devices))) - {index}:
                self._carry(self._air_free_ns, self.weather.wifi_loss, self._overhear, other, datagram)
        device.outbox.clear()
        if device.deadline not in (NEVER, self._armed[index]):
            self._armed[index] = device.deadline
            self.at(max(device.deadline, self.now), self._wake, index, device.deadline)

    def _contend(self, index, datagram):
        links, times = self.weather.links, self.times
        self._frames = [frame for frame in self._frames if frame.end_ns > self.now - 2 * MS]
        sensed = [
            frame.end_ns for frame in self._frames if frame.sender == index or links[frame.sender][index]
        ]
        start_ns = max([self.now, *sensed]) + self.random.randrange(16) * 1000
        length_ns = times.wifi_status_ns if datagram[3] >= Kind.STATUS else times.wifi_packet_ns
        self._frames.append(frame := Frame(index, start_ns, start_ns + length_ns))
        self.at(frame.end_ns, self._land, frame, datagram)

    def _land(self, frame, datagram):
        links = self.weather.links
        rivals = {
            other.sender
            for other in self._frames
            if other is not frame and other.start_ns < frame.end_ns and frame.start_ns < other.end_ns
        }
        for device, share in enumerate(links[frame.sender]):
            if share and device != frame.sender:
                if any(rival == device or links[rival][device] for rival in rivals):
                    self.collisions += 1
                else:
                    self._carry(self.now, 1 - share, self._overhear, device, datagram)
        self._sent(frame.sender)

    def _report(self, datagram):
        self._reports_on_the_way -= 1
        self.source.receive(self.now, datagram)
        self._serve_source()

    def _serve_source(self):
        for index, datagram in self.source.outbox:
            if not self._queues[index]:
                self._turns.append(index)
            self._queues[index].append(datagram)
        self.source.outbox.clear()
        if self._turns and not self._downlink_busy:
            self._downlink_busy = True
            self.at(self.now + self.weather.downlink_packet_ns, self._downlink_turn)
        if self.source.deadline not in (NEVER, self._source_armed):
            self._source_armed = self.source.deadline
            self.at(max(self.source.deadline, self.now), self._wake_source, self.source.deadline)

    def _wake_source(self, deadline):
        if self._source_armed == deadline:
            self._source_armed = NEVER
            self.source.wake(self.now)
            self._serve_source()

    def _downlink_turn(self):
        index = self._turns.popleft()
        datagram = self._queues[index].popleft()
        self.downlink_sent[index] += 1
        if self.random.random() >= _for_device(self.weather.downlink_loss, index):
            self.at(self.now + 2 * MS, self.deliver, index, datagram)
        if self._queues[index]:
            self._turns.append(index)
        self._downlink_busy = False
        self._serve_source()

    def _sent(self, index):
        self.devices[index].sent(self.now)
        self._serve(index)

    def _wake(self, index, deadline):
        if self._armed[index] == deadline:
            self._armed[index] = NEVER
            if self.devices[index].deadline == deadline:
                self.devices[index].wake(self.now)
                self._serve(index)
