"""Groups in which not everyone hears everyone."""

import os
import random

import pytest
from scipy.sparse.csgraph import breadth_first_order

from ncmi_ns3.protocol.clock import MS, SECOND
from ncmi_ns3.protocol.feedback.hearing import Listener
from ncmi_ns3.protocol.wire import Hearing
from ncmi_ns3.schemes.exact import ExactGroup
from ncmi_ns3.schemes.neighbourhood import Neighbourhoods
from ncmi_ns3.schemes.reachability import MatrixReachability
from ncmi_ns3.schemes.registry import BUILT_IN
from ncmi_ns3.schemes.scheme import local_move
from tests.protocol.helpers import Network, Weather, make_session

SEEDS = int(os.environ.get("NCMI_GRAPHS", 25))
COOPERATIVE = [name for name in BUILT_IN if name != "cellular-only"]


def random_graph(scheme, seed, genie):
    """The network, and the devices to which some path that the scheme may use leads."""
    rng = random.Random(seed)
    count, density = rng.randint(2, 7), rng.uniform(0.2, 0.7)
    links = [[0.0] * count for _ in range(count)]
    for a in range(count):
        for b in range(a):
            if rng.random() < density:
                links[a][b], links[b][a] = rng.sample([0, 0.6, 0.8, 1, 1], 2)
    losses = [rng.choice([0, 0.3, 0.6, 1]) for _ in range(count)]
    selfish = [device for device in range(count) if rng.random() < 0.1]
    session = make_session(rng.randint(1, 300), 8, rng.choice([1, 5, 16]), count, seed)
    network = Network(
        session, scheme, Weather(losses, uplink_loss=rng.choice([0, 0.3]), links=links), selfish, genie
    )
    relays = [
        [0] * count if a in selfish or scheme == "cellular-only" else row for a, row in enumerate(links)
    ]
    paths = [[*row, 0] for row in relays] + [[loss < 1 for loss in losses] + [0]]
    return network, sorted(set(breadth_first_order(paths, count)[0]) - {count})


@pytest.mark.parametrize("genie", [False, True], ids=["feedback", "genie"])
@pytest.mark.parametrize("scheme", BUILT_IN)
def test_every_device_that_some_path_can_serve_gets_the_bytes(scheme, genie):
    for seed in range(SEEDS):
        network, servable = random_graph(scheme, seed, genie)
        network.run(60 * SECOND, lambda: all(network.devices[n].complete for n in servable))  # noqa: B023
        assert [
            n for n, store in enumerate(network.stores) if store.joined() == network.content
        ] == servable, seed


@pytest.mark.parametrize("scheme", ["batch", "instant", "adaptive"])
def test_nodes_come_to_rest_by_themselves(scheme):
    for seed in range(4):
        network, _ = random_graph(scheme, seed, genie=False)
        assert network.run(60 * SECOND, lambda: network.at_rest).at_rest, seed  # noqa: B023


@pytest.mark.parametrize("scheme", COOPERATIVE)
def test_hidden_helpers_fall_out_of_step(scheme):
    links = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    network = Network(make_session(8 * 128, generation=32), scheme, Weather([1, 0, 0], links=links)).run()
    assert network.stores[0].joined() == network.content
    assert 0 < network.collisions < 2 * 128
    assert network.now < 128 * MS + 100 * MS  # stage one, and a few bursts


def test_a_neighbours_estimate_follows_its_frames_and_ages():
    listener = Listener(life_ns=900)
    for sequence in range(1, 61):
        for sender, every in ((0, 1), (1, 5), (2, 2)):
            if sequence % every == 0 or (sender == 2 and sequence % 6 == 1):
                listener.hear(sequence, sender, sequence)
    assert listener.hearing(60) == Hearing(strong=0b101, marked=0b011)
    assert listener.hearing(760) == Hearing(strong=0, marked=0b111)
    assert listener.hearing(1000) == Hearing(0, 0)


def linked(wants, links):
    group = ExactGroup(4, dict(enumerate(wants)), seed=1)
    group.relink(MatrixReachability(links))
    return group


def test_what_only_the_base_station_can_supply_is_judged_for_each_part():
    wants = [0b0011, 0b0101, 0b1100, 0b1010]
    assert linked(wants, [[1] * 4] * 4).lacking() == set()
    pairs = [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
    assert linked(wants, pairs).lacking() == {0, 3}
    pairs[1][2] = 0.5  # one way, so the second pair can have packet 3 from the first
    assert linked(wants, pairs).lacking() == {0}
    assert linked(wants, pairs).delivery(1, 2) == 0.5


@pytest.mark.parametrize("scheme", ["adaptive", "instant-plus"])
@pytest.mark.parametrize("better", [1, 2])
def test_our_schemes_choose_the_sender_with_the_better_link(scheme, better):
    links = [[0, 1, 1], [0.5, 0, 1], [0.5, 1, 0]]
    links[better][0] = 0.95
    room = Neighbourhoods(linked([0b1111, 0, 0], links)).around(1)
    assert local_move(BUILT_IN[scheme](), room).sender == better


@pytest.mark.parametrize("scheme", ["batch", "instant"])
def test_the_genie_finds_a_helper_that_does_not_hear_the_device_in_need(scheme):
    weather = Weather([1, 0], links=[[0, 0], [1, 0]])
    network = Network(make_session(8 * 4, devices=2), scheme, weather, genie=True).run(SECOND)
    assert network.stores[0].joined() == network.content


@pytest.mark.parametrize("reporting", ["all", "on-demand"])
def test_hidden_helpers_that_know_of_a_device_only_from_calls_fall_out_of_step_too(reporting):
    weather = Weather([0, 0, 1], links=[[0, 0, 1], [0, 0, 1], [0, 0, 0]], bearer_period_ns=2 * MS)
    for seed in range(3):
        session = make_session(8 * 4, generation=1, seed=seed, reporting=reporting, cellular_packet_ns=2 * MS)
        network = Network(session, "instant", weather).run(SECOND)
        assert network.stores[2].joined() == network.content, seed
