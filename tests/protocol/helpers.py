"""An in-memory network that loses, delays, duplicates and reorders datagrams."""

import heapq
import itertools
import random
from dataclasses import dataclass

from ncmi_ns3.coding import PortableDecoder
from ncmi_ns3.protocol.feedback.base_station import FeedbackBaseStation
from ncmi_ns3.protocol.feedback.device import FeedbackDevice
from ncmi_ns3.protocol.node import Link, Observer, Setup
from ncmi_ns3.protocol.session import MS, NEVER, SECOND, Session
from ncmi_ns3.schemes import find_scheme


def make_session(content_bytes=200, packet_bytes=8, generation=8, devices=3, seed=1, **more):
    return Session(content_bytes, packet_bytes, generation, devices, seed, MS, MS // 2, MS // 10, **more)


class Memory:
    def __init__(self, session, content=None):
        self.generations = {}
        for generation in range(session.generations if content else 0):
            self.generations[generation] = content[slice(*session.byte_range(generation))]

    def read(self, generation):
        return self.generations[generation]

    def write(self, generation, data):
        assert generation not in self.generations
        self.generations[generation] = data

    def joined(self):
        return b"".join(data for _, data in sorted(self.generations.items()))


class Tally(Observer):
    def __init__(self):
        self.rejections = 0

    def rejected(self, now):
        self.rejections += 1


@dataclass
class Weather:
    cellular_loss: float = 0.0
    wifi_loss: float = 0.0
    uplink_loss: float = 0.0
    duplicates: float = 0.0
    jitter_ns: int = 0


class Network:
    def __init__(self, session, scheme, weather):
        self.session, self.weather = session, weather
        self.random = random.Random(session.seed)
        self.content = self.random.randbytes(session.content_bytes)
        self.setup = Setup(session, find_scheme(scheme), PortableDecoder)
        self.source = FeedbackBaseStation(self.setup, Memory(session, self.content), Tally())
        self.stores = [Memory(session) for _ in range(session.devices)]
        self.tallies = [Tally() for _ in self.stores]
        self.devices = [
            FeedbackDevice(self.setup, n, store, self.tallies[n]) for n, store in enumerate(self.stores)
        ]
        self.now = 0
        self._events, self._order = [], itertools.count()
        self._air_free_ns = 0
        self._armed = [NEVER] * session.devices
        self.at(MS, self._subframe)

    def at(self, time_ns, action, *arguments):
        heapq.heappush(self._events, (time_ns, next(self._order), action, arguments))

    def run(self, limit_ns=120 * SECOND):
        while self.now < limit_ns and not all(device.complete for device in self.devices):
            self.now, _, action, arguments = heapq.heappop(self._events)
            action(*arguments)
        return self

    def deliver(self, index, datagram):
        self.devices[index].receive(self.now, datagram)
        self._serve(index)

    def _subframe(self):
        if datagram := self.source.pull(self.now):
            for index in range(self.session.devices):
                self._carry(self.now + MS - 2, self.weather.cellular_loss, self.deliver, index, datagram)
            self.at(self.now + MS - 1, lambda: self.source.sent(self.now))
        self.at(self.now + MS, self._subframe)

    def _carry(self, arrival_ns, loss, action, *arguments):
        for _ in range(1 + (self.random.random() < self.weather.duplicates)):
            if self.random.random() >= loss:
                self.at(arrival_ns + self.random.randint(0, self.weather.jitter_ns), action, *arguments)

    def _serve(self, index):
        device = self.devices[index]
        for link, datagram in device.outbox:
            if link is Link.UPLINK:
                self._carry(self.now + 10 * MS, self.weather.uplink_loss, self._report, datagram)
                continue
            self._air_free_ns = max(self._air_free_ns, self.now) + self.session.wifi_status_ns
            self.at(self._air_free_ns, self._sent, index)
            for other in set(range(self.session.devices)) - {index}:
                self._carry(self._air_free_ns, self.weather.wifi_loss, self.deliver, other, datagram)
        device.outbox.clear()
        if device.deadline not in (NEVER, self._armed[index]):
            self._armed[index] = device.deadline
            self.at(max(device.deadline, self.now), self._wake, index, device.deadline)

    def _report(self, datagram):
        self.source.receive(self.now, datagram)

    def _sent(self, index):
        self.devices[index].sent(self.now)
        self._serve(index)

    def _wake(self, index, deadline):
        if self._armed[index] == deadline:
            self._armed[index] = NEVER
            if self.devices[index].deadline == deadline:
                self.devices[index].wake(self.now)
                self._serve(index)
