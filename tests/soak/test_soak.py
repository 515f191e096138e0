"""The soak test on a few seeds, and each of its checks against a fault that is put in on purpose."""

import itertools

import pytest

from ncmi_ns3.coding import PortableDecoder
from ncmi_ns3.protocol.feedback.progress import Progress
from ncmi_ns3.protocol.feedback.turns import Turns
from ncmi_ns3.protocol.registry import check_schemes
from tests.soak import memory, radio
from tests.soak.cases import DELIVERIES, SCHEMES, Case, Phone, draw_case
from tests.soak.judging import judge
from tests.soak.oracle import must_be_served


def pair(first=None, second=None, links=((0, 1), (1, 0)), delivery="feedback"):
    """By default, one phone hears all of the broadcast, and its neighbour none."""
    return Case(
        seed=1,
        delivery=delivery,
        scheme="batch",
        phones=[Phone(**first or {}), Phone(bearer_loss=1, **second or {})],
        links=links,
        packets=3,
        packet_bytes=8,
        generation=4,
        repair={"give_up_s": 0.5, "blind_rounds": 0},
        fec={},
    )


def fault_of(case, **more):
    return judge(lambda drawn: memory.run(case), 0, **more).fault


def test_some_seeds_have_no_fault():
    seeds = range(36)
    assert [it for seed in seeds if (it := judge(memory.run, seed)).fault] == []


def test_the_cases_cover_every_scheme_and_delivery_and_ns3_would_take_them():
    cases = list(map(draw_case, range(150)))
    assert {case.scheme for case in cases} == set(SCHEMES)
    assert {case.delivery for case in cases} == set(DELIVERIES)
    for case in cases[:40]:
        check_schemes(radio.realise(case)[0])


@pytest.mark.parametrize(
    ("case", "served"),
    [
        (pair(), {0, 1}),
        (pair({"selfish": True}), {0}),
        (pair({"leaves_ms": 5}), set()),
        (pair(links=[[0, 0], [1, 0]]), {0}),
        (pair(links=[[0, 1], [0, 0]]), {0, 1}),
        (pair(second={"uplink_loss": 1}, links=[[0, 1], [0, 0]]), {0}),
        (pair(second={"uplink_loss": 1}, links=[[0, 1], [0, 0]], delivery="genie"), {0, 1}),
    ],
)
def test_the_oracle_follows_the_paths(case, served):
    assert must_be_served(case) == served


def test_a_wrong_byte_is_found(monkeypatch):
    payloads = PortableDecoder.payloads
    monkeypatch.setattr(PortableDecoder, "payloads", lambda decoder: payloads(decoder)[::-1])
    assert fault_of(pair()).startswith("wrong byte")


def test_an_unserved_phone_is_found(monkeypatch):
    assert fault_of(pair()) is None
    monkeypatch.setattr(Turns, "take_turn", lambda *_: None)
    assert fault_of(pair()) == "unserved: devices [1]"


def test_nodes_that_never_stop_are_found(monkeypatch):
    monkeypatch.setattr(memory, "LIMIT_S", 2)
    assert fault_of(pair({"selfish": True})) is None
    monkeypatch.setattr(Progress, "has_given_up", lambda *_: False)
    assert fault_of(pair({"selfish": True})).startswith("hang: the nodes")


def test_an_endless_loop_and_an_exception_are_found(monkeypatch):
    monkeypatch.setattr(Turns, "take_turn", lambda *_: [None for _ in itertools.count() if False])
    assert fault_of(pair(), cpu_limit_s=0.05).startswith("hang: it is still running")
    monkeypatch.setattr(Turns, "take_turn", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in fault_of(pair())
