"""Runs a case on the in-memory network."""

import random

from ncmi_ns3.protocol.clock import MS, NEVER, SECOND
from tests.protocol.helpers import Network, Weather, make_session
from tests.soak.faults import Fault, check_served

# Longer than the longest stream, its deadline and the time to giving up together.
LIMIT_S = 120


def build(case):
    """The network, with the conditions that only it can make drawn from the case's seed."""
    rng, phones, repair = random.Random(f"memory {case.seed}"), case.phones, case.repair
    bearer_period_ns = rng.choice([1, 2, 5, 5, 5]) * MS  # a slow bearer is quicker to simulate
    session = make_session(
        case.packets * case.packet_bytes - rng.randrange(case.packet_bytes),
        case.packet_bytes,
        case.generation,
        len(phones),
        case.seed,
        release_ns=case.release_ms * MS,
        deadline_ns=NEVER if case.deadline_ms is None else case.deadline_ms * MS,
        drop_late=case.drop_late,
        cellular_packet_ns=bearer_period_ns,
        slot_ns=2 * bearer_period_ns if repair.get("pacing") == "slotted" else 0,
        group_sizes=case.group_sizes,
        without_wifi=frozenset(case.those(lambda phone: not phone.has_wifi)),
        power_save=case.power_save,
        **repair,
    )
    weather = Weather(
        cellular_loss=[phone.bearer_loss for phone in phones],
        uplink_loss=[phone.uplink_loss for phone in phones],
        downlink_loss=[phone.downlink_loss for phone in phones],
        links=case.links,
        downlink_packet_ns=rng.choice([MS // 5, MS, 4 * MS]),
        bearer_period_ns=bearer_period_ns,
    )
    # The genie watches each datagram land, so it has no meaning on a network that delays or repeats them.
    if case.delivery != "genie" and rng.random() < 0.15:
        weather.duplicates, weather.jitter_ns = 0.2, rng.choice([0, MS, 10 * MS])
    network = Network(
        session,
        case.scheme,
        weather,
        selfish=case.those(lambda phone: phone.selfish),
        joins_ms={n: phones[n].joins_ms for n in case.those(lambda phone: phone.joins_ms)},
        batteries=[phone.battery for phone in phones],
        fec=case.fec,
    )
    for number in case.those(lambda phone: phone.leaves_ms):
        network.at(phones[number].leaves_ms * MS, network.leave, number, phones[number].notice)
    return network


def run(case):
    """Raises ``Fault`` for a hang, a wrong byte or an unserved phone."""
    network = build(case)
    if not network.settle(LIMIT_S * SECOND):
        raise Fault("hang", f"the nodes are still at work after {LIMIT_S} s")
    for number in range(len(case.phones)):
        _check_bytes(network, number)
    check_served(case, {n for n, store in enumerate(network.stores) if store.joined() == network.content})


def _check_bytes(network, number):
    """All that a phone has decoded counts, even if it is unfinished."""
    network.devices[number].store_remains()
    store, content = network.stores[number], network.content
    step, generation_bytes = (
        network.layout.packet_bytes,
        network.layout.generation * network.layout.packet_bytes,
    )
    for generation, data in store.generations.items():
        if data != content[generation * generation_bytes :][:generation_bytes]:
            raise Fault("wrong byte", f"device {number}, generation {generation}")
    for (generation, index), payload in store.packets.items():
        if payload != content[generation * generation_bytes + index * step :][:step].ljust(step, b"\0"):
            raise Fault("wrong byte", f"device {number}, generation {generation}, packet {index}")
