"""The 5G cell: the group's rate and repeats, its costs, its captures and its audit."""

import collections
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from ncmi_analysis import TraceError, load_run, verify
from ncmi_analysis.audit.nr_cell import _records, fits_table
from ncmi_analysis.plots import plot_comparison
from ncmi_ns3 import InputError, Scenario
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.scenario import effects
from ncmi_ns3.sim.radio.cell import Cell
from ncmi_ns3.sim.radio.nr.link import block_bits, required_sinr_db
from tests.analysis.helpers import wireshark_tool
from tests.analysis.test_spectrum import forged
from tests.sim.helpers import folder_of, row_of, tshark
from tests.sim.light_downlink import first_errors
from tests.sim.nr_cell import (
    FADING,
    both_prb_ms,
    expected_transmissions,
    mean_transmissions,
    multicast,
    row_in,
    spread_db,
)
from tests.sim.test_script_results import audited, install, network

STEADY = {"fading": "none"}
AS_RLC = (
    *("--enable-heuristic", "mac_nr_udp"),
    *("-o", 'uat:drb_bearerconfig:"LCID 4","1","UM, SN Len=12","UM, SN Len=12"'),
)
AS_IP = (*AS_RLC, "-o", "rlc-nr.call_pdcp_for_dl_drb:12-bit SN")


def usual_mcs(log):
    return np.median(log["mcs"][log["retransmission"] == 0])


def as_one_group(cell):
    phones = range(len(cell.site.phones))
    for phone in phones:
        cell.set_helpers(phone, [other for other in phones if other != phone])


@pytest.mark.parametrize(("phones", "harq"), [(1, "ack-nack"), (7, "nack-only"), (50, "ack-nack")])
def test_a_block_is_sent_as_often_as_the_closed_form_says(phones, harq):
    assert mean_transmissions(phones, 0.2, 1500, harq) == pytest.approx(
        expected_transmissions(phones, 0.2), abs=0.05
    )


def test_a_broadcast_loses_what_the_link_model_says_and_never_repeats():
    broadcast = {"link_adaptation": "off", "harq": "none", "mcs": 9, "numerology": 1, "prbs": 51}
    snr_db = required_sinr_db("64qam", 9, 51, 0.3)
    log, losses = multicast(
        STEADY | broadcast | {"snr_db": snr_db}, 2, 600, block_bits("64qam", 9, 51) // 8 - 6
    )
    assert losses == pytest.approx([0.3, 0.3], abs=0.05)
    assert log[["prbs", "mcs", "retransmission"]].tolist() == [(51, 9, 0)] * 600
    assert np.diff(log["time_ns"]).min() == 500_000


def test_a_second_transmission_is_combined_with_the_first():
    snr_db = required_sinr_db("64qam", 15, 25, 0.5) - 2
    log, losses = multicast(STEADY | {"link_adaptation": "off", "mcs": 15, "snr_db": snr_db}, 1, 60)
    assert losses == [1]
    assert log["retransmission"].max() == 1


def test_the_rate_follows_the_worst_phone_that_is_in_coverage():
    def mcs(snrs_db, **cellular):
        return usual_mcs(multicast(STEADY | {"snr_db": snrs_db} | cellular, len(snrs_db), 60)[0])

    assert mcs([5.0]) == mcs([25.0, 5.0]) == mcs([25.0, 5.0, -15.0]) < 15
    assert mcs([25.0]) == mcs([25.0, 5.0], lowest_mcs=15) == 28


def test_a_phone_that_has_left_holds_nobody_back():
    log, _ = multicast(
        STEADY | {"snr_db": [25.0, 5.0]}, 2, 30, prepare=lambda cell: cell.bearer.SetOn(1, False)
    )
    assert log[["mcs", "retransmission"]].tolist() == [(28, 0)] * len(log)


@pytest.mark.parametrize("harq", ["ack-nack", "nack-only"])
def test_a_group_goes_at_its_best_phones_rate_and_what_one_has_is_not_repeated(harq):
    cellular = STEADY | {"snr_db": [25.0, 5.0], "link_adaptation": "worst-group", "harq": harq}
    log, losses = multicast(cellular, 2, 30, prepare=as_one_group)
    assert log[["mcs", "retransmission"]].tolist() == [(28, 0)] * len(log)
    assert losses == [0, 1]


def test_the_base_station_learns_the_groups_from_reports_but_counts_on_no_selfish_phone():
    def prb_ms(adaptation, **values):
        cellular = STEADY | {"snr_db": [20.0, 0.0], "link_adaptation": adaptation, "cqi_period_ms": 40}
        row = row_in(cellular, "batch", 2, 128, **{"content.generation": 16}, **values)
        assert row["completed"]
        return row["cellular_prb_ms"]

    alone = prb_ms("worst-device")
    assert prb_ms("worst-group") < 0.6 * alone
    assert prb_ms("worst-group", **{"devices.selfish": [0]}) > 0.9 * alone


def test_first_transmissions_meet_the_target_and_a_repeat_goes_to_one_phone_only_if_that_is_cheaper():
    log, _ = multicast(FADING | {"snr_db": 8.0}, 4, 900)
    assert first_errors(log) == pytest.approx(0.1, abs=0.02)
    to_one = np.flatnonzero(log["device"] >= 0)
    assert 0 < len(to_one) < (log["retransmission"] > 0).sum()
    for row in to_one:
        own = log[:row][
            (log[:row]["harq_process"] == log[row]["harq_process"]) & (log[:row]["retransmission"] == 0)
        ]
        assert log[row]["prbs"] < own[-1]["prbs"]
        assert log[row]["bytes"] >= own[-1]["bytes"]


def test_at_a_fixed_mcs_a_repeat_for_one_phone_goes_at_no_more_than_its_cqi_allows():
    fixed = STEADY | {"link_adaptation": "off", "mcs": 4, "snr_db": 10.0, "feedback_loss": 0.2}
    log, _ = multicast(fixed, 1, 200)
    (mcs,) = set(log["mcs"][log["device"] == 0])
    assert required_sinr_db("64qam", 4, 25, 0.1) < required_sinr_db("64qam", int(mcs), 25, 0.1) < 10


def test_a_lost_ack_costs_a_repeat_and_a_lost_shared_nack_costs_the_block():
    lossy = {"link_adaptation": "off", "mcs": 4, "feedback_loss": 0.3}
    size_bytes = block_bits("64qam", 4, 25) // 8 - 6
    acked, _ = multicast(lossy | {"loss": 0.0}, 1, 900, size_bytes)
    nacked, _ = multicast(lossy | {"loss": 1.0, "harq": "nack-only"}, 1, 900, size_bytes)
    assert [first_errors(acked), first_errors(nacked)] == pytest.approx([0.3, 0.7], abs=0.05)


def test_for_one_phone_multicast_and_unicast_agree():
    shared, own = both_prb_ms(FADING | {"snr_db": 10.0}, 1, 256)
    assert shared == pytest.approx(own, rel=0.05)


def test_spectrum_rises_as_a_group_spreads_out_but_by_less_than_unicasts():
    tight, wide = (np.array(both_prb_ms(FADING | {"snr_db": spread_db(db, 10)}, 10, 32)) for db in (0, 10))
    shared, own = wide - tight
    assert 0 < shared < own


def test_spectrum_compares_across_numerologies():
    broadcast = STEADY | {"link_adaptation": "off", "harq": "none", "mcs": 10, "snr_db": 30.0}
    slow, fast = (
        row_in(broadcast | carrier, "fec", 1, 64, **{"fec.unicast_repair": False})
        for carrier in ({"prbs": 52}, {"numerology": 1, "prbs": 51})
    )
    assert fast["cellular_prb_ms"] == pytest.approx(slow["cellular_prb_ms"], rel=0.03)
    assert fast["cellular_airtime_ms"] == pytest.approx(slow["cellular_airtime_ms"] / 2, rel=0.05)


def test_multicast_costs_the_uplink_and_a_tail_and_a_broadcast_neither():
    fixed = STEADY | {"link_adaptation": "off", "mcs": 10, "snr_db": 30.0, "cqi_period_ms": 320}
    values = {"fec.unicast_repair": False, "energy.profile": "pixel-6-5g"}
    broadcast, acked, nacked = (
        row_in(fixed | {"harq": harq}, "fec", 6, 32, **values) for harq in ("none", "ack-nack", "nack-only")
    )
    blocks = broadcast["cellular_airtime_ms"]
    assert (broadcast["uplink_prb_ms"], broadcast["tail_energy_j"]) == (0, 0)
    assert acked["uplink_prb_ms"] == np.ceil(6 * blocks / 12 + 1)
    assert nacked["uplink_prb_ms"] == np.ceil(blocks / 12 + 1)
    assert acked["tail_energy_j"] == pytest.approx(0.249 * (10.2 - 0.1))


def test_a_phone_that_has_finished_does_not_stay_connected_for_the_rest_of_the_multicast():
    cellular = STEADY | {"link_adaptation": "off", "mcs": 4, "snr_db": 30.0}
    none, plenty = (
        row_in(cellular, "fec", 2, 16, **{"fec.unicast_repair": False, "fec.overhead": overhead})
        for overhead in (0.0, 4.0)
    )
    assert plenty["cellular_airtime_ms"] > 4 * none["cellular_airtime_ms"]
    assert plenty["energy_j"] == pytest.approx(none["energy_j"], rel=1e-3)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """At 30 kHz: multicast with repeats, and unicast for a phone that the multicast leaves out."""
    cellular = {"technology": "nr", "numerology": 1, "prbs": 24, "mcs_table": "256qam", "lowest_mcs": 6}
    cellular |= FADING | {"snr_db": [12.0, 12.0, 12.0, 0.0], "core_delay_ms": 1.2, "feedback_loss": 0.02}
    values = {"schemes": ["fec"], "devices.count": 4, "content.packets": 40, "cellular": cellular}
    return folder_of(tmp_path_factory.mktemp("nr") / "run", values)


def test_a_run_verifies_and_has_flows(mixed):
    run = load_run(mixed)
    log = run.transmissions("fec")
    assert run.summary["completed"].all()
    assert (log.groupby("link")["retransmission"].max() > 0).tolist() == [True, True]
    assert {"cellular", "downlink"} <= set(run.flows("fec")["link"])
    assert verify(mixed).ok


def test_wireshark_finds_every_datagram_under_nrs_mac_and_rlc(mixed):
    fields = ("-e", "mac-nr.rnti", "-e", "rlc-nr.um.si", "-e", "rlc-nr.um.data", "-E", "occurrence=a")
    lines = wireshark_tool("tshark", "-r", mixed / "fec/pcap/base-mac.pcap", "-T", "fields", *fields, *AS_RLC)
    packets, partial = [], collections.defaultdict(bytes)
    for rnti, kinds, pieces in map(str.split, lines.splitlines()):
        for kind, piece in zip(kinds.split(","), pieces.split(","), strict=True):
            partial[rnti] += bytes.fromhex(piece)
            if int(kind, 0) in (0, 2):  # whole, or the last segment
                packets.append(partial.pop(rnti)[2:])
    sent = (_records(mixed / f"fec/pcap/base-{link}.pcap") for link in ("mbms", "downlink"))
    assert sorted(packets) == sorted(packet for records in sent for _, packet in records)


def test_wireshark_shows_a_whole_packet_as_ip(mixed):
    frames = tshark(mixed / "fec/pcap/base-mac.pcap", "frame.protocols", "_ws.malformed", options=AS_IP)
    assert any("mac-nr:rlc-nr:pdcp-nr:ip:udp" in protocols for protocols, _ in frames)
    assert not any(malformed for _, malformed in frames)


def is_group_repeat(log):
    return (log["link"] == "cellular") & (log["retransmission"] > 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda log: log[~is_group_repeat(log)], "none of its blocks|resource blocks left"),
        (lambda log: log.iloc[1:], "new blocks"),
        (lambda log: log.assign(prbs=-(-log["prbs"] // 2)), "its bytes are not"),
        (lambda log: log.assign(time_s=log["time_s"] + 0.0005), "not the next block"),
    ],
)
def test_a_forged_log_fails(mixed, tmp_path, change, message):
    assert re.search(message, forged(mixed, tmp_path / "run", change))


@pytest.mark.parametrize(("table", "highest"), [("64qam", 28), ("256qam", 27)])
def test_the_audits_sizes_admit_every_block_of_the_standard(table, highest):
    sizes = [
        (prbs, mcs, block_bits(table, mcs, prbs) // 8) for prbs in range(2, 274) for mcs in range(highest + 1)
    ]
    assert fits_table(pd.DataFrame(sizes, columns=["prbs", "mcs", "bytes"]), table).all()


def test_the_preset_runs_and_verifies_with_comings_and_goings(tmp_path):
    values = {
        "preset": "macro-5g",
        "devices.group_sizes": [3, 1],
        "content.packets": 16,
        "schemes": ["batch"],
    }
    values |= {
        "devices.joins": [{"device": 1, "at_ms": 60}],
        "devices.leaves": [{"device": 2, "at_ms": 50, "notice": True}],
    }
    assert verify(folder_of(tmp_path / "run", values | {"cellular.link_adaptation": "worst-group"})).ok


def test_a_script_gets_the_cell_from_the_helper_and_two_transfers_share_its_repeats(tmp_path):
    def folders(name, transfers):
        with simulation(Scenario()):
            script = network(
                **{"cellular.technology": "nr", "cellular.link_adaptation": "off", "cellular.mcs": 9}
            )
            for number in range(transfers):
                install(script, tmp_path / f"{name}{number}", port=5000 + number)
            script.run(2)
            prb_ms = Cell.of(script.bearer.Get(0)).log()["prbs"].sum()
        return prb_ms, [tmp_path / f"{name}{number}" for number in range(transfers)]

    prb_ms, (alone,) = folders("alone", 1)
    assert audited(alone)["cellular_prb_ms"] == prb_ms
    prb_ms, both = folders("shared", 2)
    assert sum(load_run(it).summary["cellular_prb_ms"][0] for it in both) == pytest.approx(prb_ms, abs=1)
    with pytest.raises(TraceError, match="its 5G cell served other traffic"):
        verify(both[0])


def test_the_two_macro_presets_differ_only_in_the_technology():
    lte, nr = (Scenario(preset=name).model_dump() for name in ("macro", "macro-5g"))
    assert (lte["devices"], lte["wifi"]) == (nr["devices"], nr["wifi"])
    differing = {key for key, value in lte["cellular"].items() if nr["cellular"][key] != value}
    assert differing == {"technology", "scheduling_period_ms", "signalling_mcs"}
    assert not effects.idle_keys(Scenario(preset="macro-5g"))


@pytest.mark.parametrize(
    ("cellular", "key"),
    [
        ({"harq": "none"}, "harq"),
        ({"numerology": 1}, "numerology"),
        ({"feedback_loss": 0.1}, "feedback_loss"),
        ({"technology": "nr", "scheduling_period_ms": 80}, "scheduling_period_ms"),
        ({"technology": "nr", "mcs": 5}, "mcs"),
    ],
)
def test_a_key_of_the_other_technology_is_warned_of(cellular, key):
    assert list(effects.idle_keys(Scenario(cellular=cellular))) == [f"cellular.{key}"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cellular.prbs": 50}, "5G at numerology 0 has 25, 52,"),
        ({"cellular.mcs": 28, "cellular.mcs_table": "256qam"}, "at most 27"),
        ({"cellular.other_cells_m": [[2000, 0]]}, "use cellular.interferers_m"),
        ({"cellular.loss": 0.1}, 'link_adaptation = "off"'),
        ({"repair.lossless": True}, 'needs cellular.technology = "lte"'),
        ({"uplink.model": "lte"}, 'needs cellular.technology = "lte"'),
        ({"cellular.technology": "lte", "cellular.prbs": 52}, "expected 6, 15, 25, 50, 75 or 100"),
    ],
)
def test_what_a_technology_cannot_honour_is_refused(values, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Scenario(cellular={"technology": "nr"}).with_values(values)


@pytest.mark.parametrize(("reporting", "warned"), [("all", False), ("on-demand", True)])
def test_worst_group_is_warned_of_where_the_cell_cannot_learn_the_groups(reporting, warned):
    values = {"cellular.technology": "nr", "cellular.link_adaptation": "worst-group", "content.packets": 4}
    row = row_of(values | {"devices.count": 2, "repair.reporting": reporting})
    assert ('has acted as "worst-device"' in (row["warnings"] or "")) == warned


def test_the_report_does_not_take_a_multicast_for_unicast(tmp_path):
    values = {"cellular.technology": "nr", "content.packets": 4, "devices.count": 2}
    axes = Figure().subplots()
    plot_comparison(axes, load_run(folder_of(tmp_path / "run", values)))
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["stage one and repair"]
