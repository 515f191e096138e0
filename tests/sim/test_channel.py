"""Antennas, multipath, path loss, recordings and the unicast downlink, against outside references."""

import cmath
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import j0

from ncmi_analysis import verify
from ncmi_ns3 import Scenario, simulate
from ncmi_ns3.errors import InputError, InputWarning
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import EmbmsHelper
from ncmi_ns3.sim.radio.channel import multipath
from ncmi_ns3.sim.runtime.loader import glue
from tests.analysis.helpers import csv_rows
from tests.sim import channel
from tests.sim.helpers import folder_of, loss_pattern, row_of, scenario_of

GENIE = {"repair.coordination": "genie"}
EVA = {"antennas": 2, "multipath": "eva"}


def test_half_of_the_blocks_are_lost_within_0_7_db_of_srsran():
    assert [channel.half_loss_db(mcs, 120) for mcs in range(25)] == pytest.approx(channel.SRSRAN_DB, abs=0.7)


@pytest.mark.parametrize(("profile", "antennas"), channel.MARGINS_DB)
def test_fading_margins_are_within_1_db_of_the_reference(profile, antennas):
    margins_db = channel.margins_db(profile, antennas, channel.half_loss_db(20, 120), 10_000)
    assert margins_db == pytest.approx(channel.MARGINS_DB[profile, antennas], abs=1)


def test_a_phasor_is_the_cosine_and_sine_in_single_precision():
    native = glue(Path(multipath.__file__).with_name("phasor.h"))
    angles = np.linspace(
        -2 * math.pi, 2 * math.pi, 1601, dtype=np.float32
    ).tolist()  # with each octant's ends
    phasors = [complex(it.re, it.im) for it in map(native.PhasorAt, angles)]
    assert phasors == pytest.approx([cmath.exp(1j * angle) for angle in angles], abs=5e-8, rel=0)


def test_correlated_multipath_follows_clarke():
    with channel.cell_with(EVA | {"fading": "correlated"}, [1000], **{"devices.doppler_hz": 50}) as cell:
        gains = np.reshape(list(channel.native().BearerGains(cell.site.multipath, 25, 8000)), (-1, 25))
    assert (gains.mean(), gains.var()) == pytest.approx((2, 2), rel=0.15)  # two exponentials added
    for lag_ms in (2, 4, 8):
        measured = np.corrcoef(gains[lag_ms:].ravel(), gains[:-lag_ms].ravel())[0, 1]
        assert measured == pytest.approx(j0(2 * math.pi * 50 * lag_ms / 1000) ** 2, abs=0.06)


@pytest.mark.parametrize(("model", "at_1_km_db"), [("cost231", 141.65), ("okumura-hata", 141.65 - 4.97)])
def test_path_loss_gives_the_snr_of_the_published_formula(model, at_1_km_db):
    distances_m = list(range(900, 1600, 100))
    noise_dbm = -174 + 10 * math.log10(4.5e6) + 9
    snrs_db = [43 + 15 - at_1_km_db - 35.22 * math.log10(m / 1000) - noise_dbm for m in distances_m]
    by_budget = channel.block_losses(EVA | {"path_loss": model}, 500, distances_m=distances_m)
    assert np.ptp(by_budget) > 0.1
    assert by_budget == pytest.approx(channel.block_losses(EVA, 500, snrs_db), abs=0.015)


def test_a_device_near_the_mast_is_warned_of():
    near = GENIE | {"devices.distance_m": 100, "content.packets": 4}
    assert "holds from 1 km" in row_of(near | {"cellular.path_loss": "cost231"})["warnings"]
    with pytest.warns(InputWarning, match="holds from 1 km"):
        assert row_of(near)["warnings"] is None


def test_schemes_meet_the_same_multipath_and_the_run_verifies(tmp_path):
    values = {"cellular": EVA | {"snr_db": 13}, "schemes": ["batch", "instant"], "content.packets": 32}
    folder = folder_of(tmp_path / "out", values)
    lost = loss_pattern(folder / "batch")
    assert (lost == loss_pattern(folder / "instant")).all()
    assert 0.15 < float(csv_rows(folder / "summary.csv")[0]["cellular_block_loss"]) < lost.mean()
    assert verify(folder).ok


def test_statuses_get_through_at_a_low_given_snr():
    row = row_of({"cellular.snr_db": -4, "cellular.mcs": 0, "cellular.fading": "none", "content.packets": 2})
    assert (row["completed"], row["uplink_losses"], row["warnings"]) == (True, 0, None)


def test_a_trace_starts_with_the_transfer_and_each_value_holds(tmp_path):
    (tmp_path / "snr").write_text("7 30\n7.02 0\n7.04 30\n7.05 30")
    values = {"cellular.snr_trace": tmp_path / "snr", "cellular.snr_trace_offset_s": [0, 0.01]}
    folder = folder_of(tmp_path / "out", GENIE | values | {"cellular.fading": "none", "devices.count": 2})
    events = csv_rows(folder / "batch/events.csv")
    for node, dark_ms in (("0", range(20, 40)), ("1", range(10, 30))):
        heard = (e for e in events if (e["node"], e["event"], e["link"]) == (node, "receive", "cellular"))
        subframes = {math.floor(1000 * float(event["time_s"])) - 60 for event in heard}  # the start
        assert subframes.isdisjoint(dark_ms)
        assert {dark_ms.start - 2, dark_ms.stop + 2} <= subframes
    assert "outlasted" in csv_rows(folder / "summary.csv")[0]["warnings"]


def test_only_a_gap_that_the_run_meets_is_warned_of(tmp_path):
    (tmp_path / "snr").write_text("0 30\n1 30\n2 30\n100 30")
    values = GENIE | {"cellular.snr_trace": tmp_path / "snr", "content.packets": 4}
    assert row_of(values)["warnings"] is None
    assert "long gap" in row_of(values | {"cellular.snr_trace_offset_s": 50})["warnings"]


def test_phones_follow_a_mobility_trace_from_the_start_of_the_application(tmp_path):
    (tmp_path / "walk").write_text(
        '$node_(7) set X_ 10\n$node_(7) set Y_ 0\n$node_(7) set Z_ 0\n$ns_ at 1 "$node_(7) setdest 40 40 5"\n'
        '$ns_ at 6 "$node_(7) setdest 25 20 5"\n'
    )
    scenario = Scenario(devices={"count": 1, "mobility_trace": tmp_path / "walk", "origin_m": [500, -5]})
    with simulation(scenario) as ns:
        base, phones = channel.standing(0, 30), ns.NodeContainer(1)
        EmbmsHelper(scenario).Install(base, phones)
        application = ns.CreateObject[ns.Application]()
        application.SetStartTime(ns.Seconds(2))
        base.AddApplication(application)
        for wait_s, place in ((3, [510, -5, 1.5]), (2, [516, 3, 1.5]), (20, [525, 15, 1.5])):
            ns.Simulator.Stop(ns.Seconds(wait_s))
            ns.Simulator.Run()
            assert list(glue().PositionOf(phones.Get(0))) == pytest.approx(place)
        with pytest.raises(InputError, match="a mobility model of its own"):
            EmbmsHelper(scenario).Install(base, ns.NodeContainer(channel.standing(5)))


def test_a_device_that_drives_into_coverage_finishes(tmp_path):
    (tmp_path / "drive").write_text(
        '$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 0 "$node_(0) setdest -900 0 900"'
    )
    devices = {"count": 1, "mobility_trace": tmp_path / "drive", "origin_m": [1600, 0]}
    result = simulate(scenario_of(GENIE | {"devices": devices, "cellular.fading": "none"}))
    (device,) = result.devices["batch"]
    # MCS 20 needs 14.2 dB, which Okumura-Hata gives at 1,440 m: after 180 ms.
    assert (device["x_m"], device["stage_one_lost"]) == (1600, 64)
    assert 180 < device["completion_ms"] < 350


def test_one_phone_gets_the_throughput_of_a_stock_lte_script():
    got, prb_ms, log = channel.flood({"snr_db": 15, "fading": "none"}, 1, 500, 300)
    assert 0 < got[0] < 500_000
    assert got[0] == pytest.approx(channel.stock_bytes(15, 500, 300), rel=0.01)
    assert prb_ms == 24 * len(log)  # twelve groups of two
    assert set(np.diff(log["time_ns"])) == {1_000_000}
    assert log["bytes"].sum() == pytest.approx(1.03 * got[0], rel=0.02)  # IP, UDP and PDCP


def test_no_queue_drops_400_kb_for_each_phone():
    got, _, log = channel.flood({"snr_db": 30, "fading": "none"}, 2, 400, 450)
    assert got.tolist() == [400_000] * 2
    assert (np.bincount(log["device"], log["bytes"]) > 400_000).tolist() == [True] * 2


@pytest.mark.parametrize("fading", ["independent", "correlated"])
def test_the_unicast_phy_measures_the_bearers_sinr_in_every_block(fading):
    cellular = EVA | {"snr_db": 10, "fading": fading}
    with channel.cell_with(cellular, [1000], uplink=True) as cell:
        cell.uplink.carry_downlink()
        sinrs = np.array(list(channel.native().PhoneSinrs(cell.uplink.devices().Get(1), 50)))
    with channel.cell_with(cellular, [1000]) as cell:
        gains = np.array(list(channel.native().BearerGains(cell.site.multipath, 25, 50)))
    assert gains.std() > 0.5
    assert sinrs == pytest.approx(10 * gains, rel=1e-6)


def test_a_lone_phone_under_multipath_gets_a_better_scheduler_than_the_default():
    cellular = EVA | {"snr_db": 15, "fading": "correlated"}
    default = {"attributes.ns3::LteHelper::Scheduler": "ns3::PfFfMacScheduler"}
    assert channel.flood(cellular, 1, 600, 300)[0] > 1.2 * channel.flood(cellular, 1, 600, 300, **default)[0]
