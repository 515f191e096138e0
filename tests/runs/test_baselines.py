"""What operators deploy, and what each scheme costs."""

import math

import numpy as np
import pytest
from scipy.stats import binom, binomtest

from ncmi_analysis import load_run, verify, write_report
from ncmi_ns3 import InputError, InputWarning, Scheme, register_scheme, run_slots, simulate
from ncmi_ns3.runs.trial import simulation, start_ns
from ncmi_ns3.scenario.sections import Energy
from ncmi_ns3.schemes import find_scheme, registry
from ncmi_ns3.sim.measures.energy import cellular_energy
from tests.runs.wifi_energy import wifi_energy_models
from tests.sim.helpers import folder_of, row_of, scenario_of, tshark

ALONE = {"schemes": ["fec"], "fec.unicast_repair": False}
STEADY = {"schemes": ["unicast"], "cellular.fading": "none", "devices.radius_m": 0.0, "content.packets": 512}


def test_fec_serves_the_share_of_devices_that_the_binomial_gives():
    values = ALONE | {
        "devices.count": 200,
        "cellular.loss": 0.25,
        "fec.overhead": 0.4,
        "content.packet_bytes": 100,
    }
    rows = [row_of(values | {"run": run}) for run in (1, 2)]
    assert [(row["cellular_repairs"], row["control_packets"]) for row in rows] == [(2 * 13, 0)] * 2
    expected = binom.sf(31, 32 + 13, 0.75) ** 2
    interval = binomtest(sum(row["devices_completed"] for row in rows), 400).proportion_ci()
    assert 0.4 < interval.low < expected < interval.high < 0.8


def test_the_overhead_is_rounded_up_as_the_decimal_that_was_written():
    values = ALONE | {"content.packets": 30, "cellular.loss": 0.0}
    assert [row_of(values | {"fec.overhead": share})["cellular_repairs"] for share in (0.1, 0.11, 0.0)] == [
        3,
        4,
        0,
    ]


def test_both_deliver_real_bytes_and_are_audited(tmp_path):
    content = np.random.default_rng(1).bytes(70_001)
    (tmp_path / "clip").write_bytes(content)
    values = {
        "schemes": ["fec", "unicast", "adaptive"],
        "content.packets": None,
        "content.file": tmp_path / "clip",
    }
    folder = folder_of(tmp_path / "out", values | {"devices.count": 3})
    run = load_run(folder)
    for scheme in ("fec", "unicast"):
        assert all((folder / scheme / f"received/device-{n}.bin").read_bytes() == content for n in range(3))
        assert set(run.flows(scheme)["link"]) == {"uplink", "downlink"} | (
            {"cellular"} if scheme == "fec" else set()
        )
    fec, unicast, adaptive = run.summary.to_dict("records")
    assert 0 < fec["unicast_packets"] < 3 * 69 <= unicast["unicast_packets"]
    assert len(tshark(folder / "unicast/pcap/base-downlink.pcap", "ip.dst")) == unicast["unicast_packets"]
    assert (fec["wifi_energy_j"], unicast["wifi_energy_j"], unicast["cellular_airtime_ms"]) == (0, 0, 0)
    assert fec["cellular_prb_ms"] > 25 * fec["cellular_airtime_ms"]
    assert adaptive["cellular_prb_ms"] == 25 * adaptive["cellular_airtime_ms"]
    assert verify(folder).ok, verify(folder)
    assert "Energy" in write_report(folder).read_text()


@pytest.mark.parametrize(
    "values",
    [
        {"uplink.loss": 0.5},
        {"stream.rate_mbps": 2.0, "stream.deadline_ms": 60.0},
        {"devices.leaves": [{"device": 0, "at_ms": 40}]},
        {"cellular.scheduling_period_ms": 80, "cellular.core_delay_ms": 20.0, "uplink.request_period_ms": 20},
        {"cellular.loss": [1, 0.2]},
        {"uplink.loss": 1.0, "repair.give_up_s": 0.5},
    ],
    ids=str,
)
def test_whoever_stays_and_is_heard_finishes(values, tmp_path):
    values = {"schemes": ["fec", "unicast"], "devices.count": 2} | values
    result = simulate(scenario_of(values), tmp_path / "out", report=False)
    expected = 0 if values.get("uplink.loss") == 1 else 2 - len(values.get("devices.leaves", []))
    assert [row["devices_completed"] for row in result.rows] == [expected] * 2
    assert verify(tmp_path / "out").ok, verify(tmp_path / "out")


def test_unicasts_resources_and_time_grow_in_step_with_the_group():
    one, four = (row_of(STEADY | {"devices.count": count}) for count in (1, 4))
    assert four["cellular_prb_ms"] == pytest.approx(4 * one["cellular_prb_ms"], rel=0.08)
    assert four["total_ms"] == pytest.approx(4 * one["total_ms"], rel=0.08)
    # The download keeps the cell busy once its first request is there, after 13 ms, and sends nothing twice.
    assert one["cellular_prb_ms"] == pytest.approx(25 * (one["total_ms"] - 13), rel=0.08)
    assert one["unicast_packets"] == 512


@pytest.mark.parametrize(
    "values",
    [{"repair.coordination": "genie"}, {"cellular.wants": [[0]]}, {"repair.pacing": "slotted"}],
    ids=str,
)
def test_a_setting_of_stage_two_is_refused(values):
    with pytest.raises(InputError, match=f"{next(iter(values))}.* has no meaning for scheme 'unicast'"):
        simulate(scenario_of(values | {"schemes": ["batch", "unicast"]}))


def test_the_slot_model_has_no_place_for_them():
    with pytest.raises(InputError, match="'fec' has no stage two"):
        run_slots([{1}], "fec")


def test_a_users_scheme_keeps_a_name_that_is_now_built_in(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    mine = register_scheme(type("Mine", (Scheme,), {"name": "fec"}))
    assert find_scheme("fec") is mine


def test_cellular_energy_of_a_case_worked_by_hand():
    power = Energy(
        idle_mw=10,
        bearer_mw=1500,
        promotion_mw=1000,
        promotion_ms=200,
        connected_mw=1200,
        connected_ms=100,
        tail_mw=800,
        tail_ms=1000,
        send_mw_per_mbps=400,
        receive_mw_per_mbps=50,
    )
    # Packets at 50, 80 and 400 ms keep it awake until 1,400, and one at 2,000 until 3,000. Connected for
    # 30 + 100 + 100 + 100 ms, in the tail for 220 + 900 + 900, and idle for 50 + 600. Of the bearer's
    # subframes, one finds it idle, one connected and one in the tail.
    joules = cellular_energy(
        power, np.array([50.0, 80, 400, 2000]), np.array([10.0, 60, 300]), 500, (10_000, 20_000), 8000
    )
    assert joules.idle_energy_j == pytest.approx(0.650 * 0.010)
    assert joules.promotion_energy_j == pytest.approx(2 * 0.2 * 1.0)
    assert joules.connected_energy_j == pytest.approx(0.330 * 1.2 + 0.010 * 0.4 + 0.020 * 0.05)
    assert joules.tail_energy_j == pytest.approx(2.020 * 0.8)
    assert joules.bearer_energy_j == pytest.approx(0.001 * (1.49 + 0.3 + 0.7) + 0.024 * 0.05)


def test_one_status_costs_a_promotion_and_a_tail():
    lossless = {"cellular.loss": 0.0, "devices.count": 1}
    silent, reporting = row_of(lossless | ALONE), row_of(lossless | {"schemes": ["cellular-only"]})
    assert (silent["tail_energy_j"], reporting["tail_energy_j"]) == pytest.approx((0, 1.060 * 11.476))
    assert reporting["cellular_energy_j"] - silent["cellular_energy_j"] == pytest.approx(12.6, abs=0.1)


# ns-3's model takes a sender whose frame collides to be listening, and only feedback has collisions.
@pytest.mark.filterwarnings("ignore::ncmi_ns3.InputWarning")
@pytest.mark.parametrize(("coordination", "tolerance"), [("genie", 1e-5), ("feedback", 2e-3)])
def test_wifi_energy_is_that_of_ns3s_own_model(coordination, tolerance, tmp_path):
    values = {"cellular.loss": 0.5, "wifi.rate_mbps": 2, "devices.count": 3}
    scenario = scenario_of(values | {"repair.coordination": coordination})
    ours = simulate(scenario, tmp_path / "out", report=False).devices["batch"]
    events = load_run(tmp_path / "out").events("batch").query("link == 'wifi' or event == 'complete'")
    off_s = events.groupby("node")["time_s"].max() + 0.238
    with simulation(scenario) as ns:
        models = wifi_energy_models(ns, scenario)
        theirs = {}
        for device, end_s in off_s.sort_values().items():
            ns.Simulator.Stop(ns.Seconds(end_s - ns.Simulator.Now().GetSeconds()))
            ns.Simulator.Run()
            theirs[device] = (
                models.Get(int(device)).GetTotalEnergyConsumption() - 0.819 * start_ns(scenario) / 1e9
            )
    assert [row["wifi_energy_j"] for row in ours] == pytest.approx(
        [theirs[n] for n in range(3)], rel=tolerance
    )
    assert not math.isclose(
        ours[0]["wifi_energy_j"], 0.819 * (off_s[0] - start_ns(scenario) / 1e9), rel_tol=0.02
    )


@pytest.mark.parametrize("cell", [{}, {"cellular.core_delay_ms": 1.0}, {"cellular.scheduling_period_ms": 80}])
def test_a_device_that_misses_the_broadcasts_end_asks_soon_after_it(cell, tmp_path):
    values = {"schemes": ["fec"], "content.packets": 32, "content.generation": 256, "cellular.loss": 0.5}
    events = load_run(folder_of(tmp_path / "out", values | cell | {"devices.count": 12})).events("fec")
    marks = events.query("kind == 'poll' and event == 'receive'")
    asked_s = events.query("kind == 'request' and event == 'send'").groupby("node")["time_s"].min()
    assert 0 < len(marks) < len(asked_s) == 12
    assert asked_s.between(marks["time_s"].min(), marks["time_s"].min() + 0.05).all()


def test_a_device_that_does_not_finish_pays_for_every_subframe(tmp_path):
    values = ALONE | {"cellular.scheduling_period_ms": 640, "cellular.loss": [0, 0.6], "devices.count": 2}
    run = load_run(folder_of(tmp_path / "out", values))
    finisher, other = run.devices("fec")["bearer_energy_j"]
    # 1,288 mW in place of 15, and 52 mW for each of the 9.912 Mb/s.
    assert finisher < other == pytest.approx(run.summary["cellular_airtime_ms"][0] * 1.788e-3, rel=1e-3)
    assert verify(run.folder).ok


def test_a_phone_that_leaves_sends_and_draws_nothing_more(tmp_path):
    values = {"schemes": ["fec", "unicast", "batch"], "devices.leaves": [{"device": 0, "at_ms": 60}]}
    run = load_run(folder_of(tmp_path / "out", values | {"devices.count": 2}))
    for scheme in run.schemes:
        assert run.events(scheme).query("node == 0")["event"].iloc[-1] == "leave"
        # At most a promotion, and 60 ms at 2 W.
        assert run.devices(scheme)["cellular_energy_j"][0] < 0.26 * 1.211 + 0.06 * 2
    assert verify(run.folder).ok


@pytest.mark.parametrize(("connected_ms", "promotion_ms", "awake_ms"), [(100, 260, 120), (0, 280, 0)])
def test_without_a_tail_promotions_do_not_overlap(connected_ms, promotion_ms, awake_ms):
    power = Energy(tail_ms=0, connected_ms=connected_ms, promotion_mw=1000, connected_mw=1000)
    joules = cellular_energy(power, np.array([0.0, 10, 20]), np.array([]), 20, (0, 0), 0)
    assert (joules.promotion_energy_j, joules.connected_energy_j, joules.tail_energy_j) == pytest.approx(
        (promotion_ms / 1000, awake_ms / 1000, 0)
    )


def test_a_stream_that_unicast_cannot_carry_is_named():
    fast, slow = (row_of(STEADY | {"stream.rate_mbps": 6.0, "devices.count": count}) for count in (4, 1))
    assert "does not keep up" in fast["warnings"]
    assert slow["warnings"] is None


def test_the_bearers_keys_are_of_no_use_to_unicast():
    with pytest.warns(InputWarning, match="cellular.mcs has no effect, since no scheme uses the bearer"):
        row_of({"schemes": ["unicast"], "content.packets": 4, "cellular.mcs": 4})
