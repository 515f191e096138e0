"""On-demand reporting, and devices that come and go, on the in-memory network."""

import os
import random

import pytest
from scipy.sparse.csgraph import breadth_first_order

from ncmi_ns3.protocol.clock import MS, SECOND
from ncmi_ns3.protocol.node import Link
from ncmi_ns3.protocol.wire import Kind
from tests.protocol.helpers import Network, Weather, make_session

SEEDS = int(os.environ.get("NCMI_GRAPHS", 12))
ROOM = [[1] * 4] * 4


def on_demand(weather, scheme="batch", packets=32, devices=4, selfish=(), joins_ms=None, seed=1, **more):
    session = make_session(8 * packets, 8, 16, devices, seed, **{"reporting": "on-demand"} | more)
    return Network(session, scheme, weather, selfish, joins_ms=joins_ms)


def rest(network):
    network.run(60 * SECOND, lambda: network.at_rest and network.now > MS)
    assert network.at_rest
    return network


def askings(network):
    return [it for it in network.sent(Kind.STATUS) if it.link is Link.UPLINK]


def askers(network):
    return list(dict.fromkeys(it.message.sender for it in askings(network)))


def finished(network):
    return [n for n, store in enumerate(network.stores) if store.joined() == network.content]


def random_crowd(scheme, seed, downlink, **repair):
    """The network, and the devices that stay and that some path can serve."""
    rng = random.Random(seed)
    count, density = rng.randint(2, 6), rng.uniform(0.2, 0.9)
    links = [[0.0] * count for _ in range(count)]
    for a in range(count):
        for b in range(a):
            if rng.random() < density:
                links[a][b], links[b][a] = rng.sample([0, 0.6, 0.8, 1, 1, 1], 2)
    losses = [rng.choice([0, 0.3, 0.6, 1]) for _ in range(count)]
    selfish = [device for device in range(count) if rng.random() < 0.1]
    joiner, leaver = rng.sample(range(count + 2), 2)  # beyond the count, there is none
    joins_ms = {joiner: rng.choice([5, 40, 3000])} if joiner < count else None
    weather = Weather(losses, uplink_loss=rng.choice([0, 0.3]), links=links, downlink_loss=0.1)
    session = make_session(
        rng.randint(1, 300), 8, rng.choice([1, 5, 16]), count, seed, downlink=downlink, **repair
    )
    network = Network(session, scheme, weather, selfish, joins_ms=joins_ms)
    if leaver < count:
        network.at(rng.randint(2, 80) * MS, network.leave, leaver, rng.random() < 0.5)
    relays = [[0] * count if a in (*selfish, leaver) else row for a, row in enumerate(links)]
    by_unicast = downlink != "bearer" or scheme == "fec-local"
    paths = [[*row, 0] for row in relays] + [[loss < 1 or by_unicast for loss in losses] + [0]]
    return network, set(breadth_first_order(paths, count)[0]) - {count, leaver}


@pytest.mark.parametrize(
    ("scheme", "downlink", "repair"),
    [
        ("batch", "bearer", {"reporting": "on-demand"}),
        ("batch", "unicast", {"reporting": "on-demand"}),
        ("instant", "either", {"reporting": "on-demand"}),
        ("fec-local", "bearer", {}),
        ("batch", "bearer", {"blind_rounds": 1}),
    ],
    ids=str,
)
def test_every_device_that_some_path_can_serve_gets_the_bytes_and_all_stop(scheme, downlink, repair):
    for seed in range(SEEDS):
        network, servable = random_crowd(scheme, seed, downlink, give_up_s=1.5, **repair)
        assert servable <= set(finished(rest(network))), seed


@pytest.mark.parametrize("scheme", ["batch", "instant", "adaptive", "fec-local"])
def test_where_wifi_can_repair_everything_the_uplink_is_never_used(scheme):
    for seed in range(5):
        network = rest(on_demand(Weather([0, 0.5, 0.7, 1], links=ROOM), scheme, seed=seed))
        assert (finished(network), askings(network)) == ([0, 1, 2, 3], []), seed


def test_nor_is_it_along_a_chain():
    chain = [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]]
    network = rest(on_demand(Weather([0, 0.7, 0.7, 0.7], links=chain)))
    assert (finished(network), askings(network)) == ([0, 1, 2, 3], [])


def test_one_phone_asks_and_only_for_what_all_lack():
    network = rest(on_demand(Weather(0.7, links=ROOM), packets=16))
    (first, *_), blind = askings(network), network.source.blind_repairs
    assert (finished(network), len(askers(network)), blind) == ([0, 1, 2, 3], 1, 0)
    assert 0 < first.message.holdings[0].unseen.bit_count() < 8  # each alone lacks about 11


def deaf_group(**more):
    """Nobody hears the bearer, so all are alike, and only unicast can help."""
    return on_demand(
        Weather(1, links=ROOM, **more.pop("weather", {})), packets=16, downlink="unicast", **more
    )


def test_a_shadowed_group_is_served_through_one_phone():
    network = rest(deaf_group())
    assert (finished(network), network.downlink_sent) == ([0, 1, 2, 3], [16, 0, 0, 0])


def test_a_phone_that_is_selfish_or_nearly_flat_does_not_ask():
    network = deaf_group(selfish=[0])
    network.devices[1].battery = 0.1
    assert askers(rest(network)) == [2]


def test_the_phone_that_hears_the_cell_best_asks():
    assert askers(rest(on_demand(Weather([0.95, 0.95, 0.4, 0.95], links=ROOM), packets=64))) == [2]


def test_another_takes_over_a_timeout_later_from_one_that_gets_no_answer():
    network = rest(deaf_group(weather={"uplink_loss": [1, 0, 0, 0]}))
    first_ns = {it.message.sender: it.time_ns for it in reversed(askings(network))}
    assert (finished(network), askers(network)) == ([0, 1, 2, 3], [0, 1])
    assert first_ns[1] - first_ns[0] == pytest.approx(300 * MS, abs=100 * MS)


def test_another_takes_over_from_one_that_has_left():
    network = deaf_group()
    network.at(310 * MS, network.leave, 0)
    assert (finished(rest(network)), askers(network)[-1]) == ([1, 2, 3], 1)


def test_a_leaver_without_notice_costs_nothing_on_the_bearer():
    def broadcasts(leave):
        total = 0
        for seed in range(6):
            network = on_demand(Weather(0.3, links=ROOM), packets=64, seed=seed)
            if leave:
                network.at(30 * MS, network.leave, 0)
            total += len(rest(network).source_tally.log)
        return total

    assert broadcasts(True) <= 1.15 * broadcasts(False)


def test_a_late_asking_wakes_the_base_station():
    network = rest(on_demand(Weather(0.3), devices=1, joins_ms={0: 20_000}))
    assert finished(network) == [0]


@pytest.mark.parametrize(("packet_ms", "mostly_unicast"), [(0.2, True), (8, False)])
def test_either_takes_the_link_that_costs_less(packet_ms, mostly_unicast):
    weather = Weather(0.3, downlink_packet_ns=round(packet_ms * MS))
    network = rest(on_demand(weather, "cellular-only", packets=320, devices=1, downlink="either"))
    assert (network.downlink_sent[0] > len(network.sent(Kind.CODED))) == mostly_unicast


def test_either_turns_to_the_bearer_when_unicast_brings_nothing():
    weather = Weather(0.3, downlink_packet_ns=MS // 5, downlink_loss=1)
    assert finished(rest(on_demand(weather, "cellular-only", devices=1, downlink="either"))) == [0]


def test_a_phone_asks_if_wifi_cannot_make_the_deadline():
    def asked(deadline_ms):
        slow = {"wifi_packet_ns": 20 * MS, "release_ns": MS, "deadline_ns": deadline_ms * MS}
        return bool(
            askings(rest(on_demand(Weather([0, 0.8], links=[[1, 1]] * 2), packets=16, devices=2, **slow)))
        )

    assert (asked(150), asked(5000)) == (True, False)


@pytest.mark.parametrize("genie", [False, True], ids=["feedback", "genie"])
@pytest.mark.parametrize("scheme", ["batch", "instant", "cellular-only"])
@pytest.mark.parametrize("at_ms", [10, 9000])
def test_a_joiner_finishes_whenever_it_comes(scheme, genie, at_ms):
    session = make_session(8 * 32, generation=16, devices=4)
    network = rest(Network(session, scheme, Weather(0.3, links=ROOM), genie=genie, joins_ms={1: at_ms}))
    assert (finished(network), network.source.blind_repairs) == ([0, 1, 2, 3], 0)


def test_a_joiner_beside_finished_neighbours_costs_the_cell_nothing():
    session = make_session(8 * 32, generation=16, devices=4)
    network = rest(Network(session, "batch", Weather(0.3, links=ROOM), joins_ms={1: 2000}))
    assert network.source_tally.log[-1].time_ns < 2000 * MS
    assert (network.tallies[1].log[0].why, 1 in askers(network)) == ("joining", False)


def test_neighbours_do_not_repair_for_one_that_has_given_notice():
    def repairs(notice):
        network = Network(make_session(8 * 32, generation=32, devices=2), "local-only", Weather([0, 0.9]))
        network.run(until=lambda: len(network.sent(Kind.CODED)) > 2).leave(1, notice)
        return len(rest(network).tallies[0].log)

    assert repairs(True) + 15 < repairs(False)
