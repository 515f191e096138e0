"""Every scheme ends in every case, and whoever can finish does. The simulation itself checks the bytes."""

import pytest

from ncmi_ns3 import Scheme, simulate
from ncmi_ns3.schemes import registry
from ncmi_ns3.schemes.registry import BUILT_IN
from tests.sim.helpers import PAPERS_MODEL, row_of, scenario_of

QUICK = {"schemes": list(BUILT_IN), "content.packets": 48, "repair.give_up_s": 0.5}
FEW_ROUNDS = {"feedback": {"repair.blind_rounds": 2}, "genie": {}}
COORDINATIONS = ["feedback", "genie"]


def outcomes(values):
    """Per scheme, each device's reason for not finishing."""
    result = simulate(scenario_of(QUICK | values))
    return {scheme: [row["reason"] for row in rows] for scheme, rows in result.devices.items()}


@pytest.mark.parametrize(
    "values",
    [
        {"uplink.loss": 1.0, "repair.blind_rounds": 12},
        {"repair.control_loss": 0.5},
        {"devices.count": 1},
        {"devices.count": 1, "repair.coordination": "genie"},
        {"devices.selfish": [0, 1, 2, 3, 4]},
        {"wifi.background_mbps": 8.0},
        {"devices.speed_mps": 30.0, "cellular.fading": "correlated", "wifi.fading": "correlated"},
    ],
    ids=str,
)
def test_everyone_finishes(values):
    assert {reason for reasons in outcomes(values).values() for reason in reasons} == {None}


@pytest.mark.parametrize("coordination", COORDINATIONS)
def test_without_wifi_each_device_is_a_part_that_the_cell_must_serve(coordination):
    reasons = outcomes({"wifi.loss": 1.0, "repair.coordination": coordination})
    assert set(map(tuple, reasons.values())) == {(None,) * 5}


@pytest.mark.parametrize("coordination", COORDINATIONS)
def test_the_busiest_sender_may_leave_mid_repair(coordination):
    values = {"cellular.loss": [0.0, 0.5, 0.5, 0.5], "devices.count": 4, "repair.coordination": coordination}
    values |= {"devices.leaves": [{"device": 0, "at_ms": 49}], "content.generation": 16}
    values |= FEW_ROUNDS[coordination]
    result = simulate(scenario_of(QUICK | values))
    for scheme, (leaver, *others) in result.devices.items():
        assert leaver["reason"] == "it left"
        assert bool(leaver["wifi_repairs"]) == (scheme != "cellular-only")
        assert all(device["completed"] for device in others)


@pytest.mark.parametrize("coordination", COORDINATIONS)
def test_a_device_out_of_coverage_is_named_and_stalls_nobody(coordination):
    near = [[1000, 0], [1000, 5], [1005, 0]]
    values = QUICK | {"repair.coordination": coordination, "content.packets": 256, "schemes": ["adaptive"]}
    values |= FEW_ROUNDS[coordination]
    alone = row_of(values | {"devices.positions_m": near})
    burdened = row_of(values | {"devices.positions_m": [*near, [50_000, 0]]})
    assert (burdened["completed"], burdened["total_ms"]) == (False, None)
    assert burdened["finishers_ms"] < 1.5 * alone["total_ms"]
    far = {"repair.coordination": coordination, "devices.positions_m": [*near, [50_000, 0]]}
    for *others, lost in outcomes(far | FEW_ROUNDS[coordination]).values():
        assert (others, lost.partition(":")[0]) == ([None] * 3, "out of coverage")


def test_a_group_wider_than_wifi_range_finishes_over_both_links():
    values = {"devices.positions_m": [[1000, y] for y in (0, 25, 50, 75, 400)]}
    reasons = outcomes(values)
    assert set(map(tuple, reasons.values())) == {(None,) * 5}


@pytest.mark.parametrize(
    ("coordination", "schemes"), [("genie", list(BUILT_IN)), ("feedback", ["adaptive"])], ids=COORDINATIONS
)
def test_a_hundred_devices_finish(coordination, schemes):
    values = {"devices.count": 100, "content.packets": 8, "repair.coordination": coordination}
    for row in simulate(scenario_of(values | {"schemes": schemes})).rows:
        assert (row["devices_completed"], row["uplink_losses"]) == (100, 0)


def test_the_genie_serves_over_wifi_a_device_that_never_hears_the_bearer():
    values = {
        "cellular.loss": [0.0, 1.0],
        "devices.count": 2,
        "content.packets": 256,
        "content.generation": 64,
    }
    # It lacks every packet, and gains two in each slot.
    assert row_of(values | PAPERS_MODEL)["slots"] == 128
    stream = {"repair.coordination": "genie", "stream.rate_mbps": 3.0, "stream.deadline_ms": 300.0}
    assert row_of(values | stream | {"schemes": ["adaptive"]})["deadline_miss_ratio"] == 0


def test_a_fade_that_outlasts_the_blind_repairs_is_waited_out():
    values = {"run": 7, "devices.count": 2, "content.packets": 16, "devices.distance_m": 1800.0}
    row = row_of(values | {"cellular.shadowing_db": 10.0})
    assert row["completed"]
    assert row["blind_repairs"] == 30 * 16


def test_leaving_is_not_radio_loss():
    values = {"cellular.loss": 0.0, "devices.leaves": [{"device": 0, "at_ms": 0}], "repair.give_up_s": 0.5}
    row = row_of(values | FEW_ROUNDS["feedback"])
    assert (row["stage_one_loss"], row["devices_completed"]) == (0, 4)


@pytest.mark.parametrize(("loss", "blamed"), [(1.0, True), (0.0, False)])
def test_the_uplink_is_blamed_only_when_it_loses_statuses(loss, blamed, monkeypatch):
    monkeypatch.setitem(registry._registered, "idle", type("Idle", (Scheme,), {"name": "idle"}))
    values = {"schemes": ["idle"], "uplink.loss": loss, "repair.blind_rounds": 0}
    assert {"uplink" in reason for reason in outcomes(values)["idle"]} == {blamed}
