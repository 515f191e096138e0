import contextlib
import gzip
import io
import random
import re
import warnings

import pandas as pd
import pytest

from ncmi_analysis import TraceError, TraceWarning, read_flowmon
from tests.analysis.helpers import mutated, pcap, saved

STATS = {
    "timeFirstTxPacket": "+0ns",
    "timeFirstRxPacket": "+1e+09ns",
    "timeLastTxPacket": "+4e+09ns",
    "timeLastRxPacket": "+3e+09ns",
    "delaySum": "+1e+08ns",
    "jitterSum": "+8e+06ns",
    "minDelay": "+1e+07ns",
    "maxDelay": "+3e+07ns",
    "txBytes": 10_000,
    "rxBytes": 5000,
    "txPackets": 10,
    "rxPackets": 5,
    "lostPackets": 2,
    "timesForwarded": 0,
}
DETAILS = """<packetsDropped reasonCode="0" number="0"/><packetsDropped reasonCode="7" number="2"/>
<bytesDropped reasonCode="7" bytes="2000"/>
<delayHistogram nBins="31"><bin index="10" start="0.01" width="0.001" count="4"/></delayHistogram>"""


def flow(flow_id=1, inside="", **changes):
    values = " ".join(f'{name}="{value}"' for name, value in (STATS | changes).items() if value is not None)
    return f'<Flow flowId="{flow_id}" {values}>{inside}</Flow>'


def route(flow_id=1, source="10.0.0.1"):
    return (
        f'<Flow flowId="{flow_id}" sourceAddress="{source}" destinationAddress="{source}0" protocol="17" '
        'sourcePort="49153" destinationPort="9"><Dscp value="0x0" packets="10"/></Flow>'
    )


def document(flows="", v4="", v6=""):
    return f"""<?xml version="1.0" ?>
<FlowMonitor><FlowStats>{flows}</FlowStats>
<Ipv4FlowClassifier>{v4}</Ipv4FlowClassifier><Ipv6FlowClassifier>{v6}</Ipv6FlowClassifier>
<FlowProbes><FlowProbe index="0"><FlowStats flowId="1" packets="3" bytes="9"/></FlowProbe></FlowProbes>
</FlowMonitor>"""


ORDINARY = document(flow(1, DETAILS) + flow(2), route(2) + route(1, "10.0.0.7"))


@pytest.fixture
def read(tmp_path):
    return lambda text, *table: read_flowmon(saved(tmp_path, text.encode(), "flows.xml"), *table)


def test_a_flow_has_its_own_five_tuple_and_measures(read):
    row = read(ORDINARY).iloc[0]
    assert row["flow_id":"dst_port"].tolist() == [1, "udp", "10.0.0.7", 49153, "10.0.0.70", 9]
    expected = {
        "lost_packets": 5,
        "flowmon_lost_packets": 2,
        "loss_ratio": 0.5,
        "mean_delay_s": 0.02,
        "min_delay_s": 0.01,
        "mean_jitter_s": 0.002,
        "first_tx_s": 0,
        "offered_mbps": 0.02,
        "throughput_mbps": 0.02,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_a_flow_of_which_nothing_arrived_has_no_delay(read):
    row = read(document(flow(rxPackets=0, rxBytes=0, minDelay="+9.22337e+18ns", delaySum="+0ns"))).iloc[0]
    assert row["loss_ratio"] == 1
    assert row.filter(regex="delay|jitter|throughput|_rx_s").isna().tolist() == [True] * 7


def test_drops_inside_a_tunnel_are_not_its_losses(read):
    assert read(document(flow(txPackets=97, rxPackets=97, lostPackets=97)))["loss_ratio"][0] == 0


def test_one_packet_has_a_delay_but_no_rate_or_jitter(read):
    row = read(document(flow(rxPackets=1, timeLastRxPacket="+1e+09ns"))).iloc[0]
    assert row["mean_delay_s"] == 0.1
    assert row[["throughput_mbps", "mean_jitter_s"]].isna().all()


def test_older_versions_spell_times_out_and_have_no_extremes(read):
    row = read(document(flow(delaySum="+26000000000.0ns", minDelay=None, maxDelay=None))).iloc[0]
    assert row["mean_delay_s"] == 5.2
    assert pd.isna(row["min_delay_s"])


def test_histograms_and_drop_reasons_of_either_ip_version(read):
    assert read(ORDINARY, "histograms").to_numpy().tolist() == [[1, "delay_s", 0.01, 0.001, 4]]
    assert read(ORDINARY, "drops").to_numpy().tolist() == [[1, 7, "fragment-timeout", 2, 2000]]
    six = document(flow(1, DETAILS), v6=route(1, "2001:1::1"))
    assert read(six, "drops")["reason"][0] == "unknown-protocol"
    assert read(six)["src"][0] == "2001:1::1"


def test_an_id_that_both_classifiers_claim_gets_no_addresses(read):
    with pytest.warns(TraceWarning, match="flow ids 1 "):
        assert read(document(flow(), route(), route(1, "2001:1::1")))["src"].isna().all()


@pytest.mark.parametrize("table", ["flows", "histograms", "drops"])
def test_no_flows_give_the_usual_columns(read, table):
    pd.testing.assert_frame_equal(read(document(), table), read(ORDINARY, table).iloc[:0])


def test_it_reads_the_same_however_it_was_saved(tmp_path, read):
    for data in (
        ORDINARY.replace("\n", "\r\n").encode("utf-8-sig"),
        ORDINARY.encode("utf-16"),
        gzip.compress(ORDINARY.encode()),
    ):
        pd.testing.assert_frame_equal(read_flowmon(saved(tmp_path, data)), read(ORDINARY))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><FlowMonitor>&b;</FlowMonitor>', "entities"),
        (b"<anim/>", "the root element is <anim>"),
        (pcap(1, []), "this is not XML"),
        (b"", "this is not XML"),
        (ORDINARY[:500].encode(), "damaged or cut off"),
        (document(flow(txPackets="ten")).encode(), "txPackets of a <Flow> is 'ten'"),
        (document(flow(delaySum="1e999ns")).encode(), "delaySum of a <Flow> is '1e999ns'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, ncmi, data, cause):
    status, out, error = ncmi("flows", saved(tmp_path, data, "flows.xml"))
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "flows.xml" in error
    assert cause in error


def test_mutated_files_raise_no_other_error_and_give_nothing_infinite(tmp_path):
    rng = random.Random(2)
    values = [match.span(1) for match in re.finditer('"([^"]*)"', ORDINARY)]
    odd = ["", "0", "-1", "+0ns", "nan", "+1e-310ns", "+1e308s", "-1e308s", "9" * 18, "9" * 30, "..ns"]
    tables = 0
    for _ in range(300):
        start, end = rng.choice(values)
        data = (ORDINARY[:start] + rng.choice(odd) + ORDINARY[end:]).encode()
        path = saved(tmp_path, mutated(data, rng) if rng.random() < 0.4 else data)
        with warnings.catch_warnings(), contextlib.suppress(TraceError):
            warnings.simplefilter("ignore", TraceWarning)
            table = read_flowmon(path, rng.choice(["flows", "histograms", "drops"]))
            assert not (table.select_dtypes(float).abs() == float("inf")).any(axis=None)
            tables += 1
    assert 60 < tables < 300


def test_the_command_prints_a_table_or_csv_in_which_text_stays_text(tmp_path, ncmi):
    path = saved(tmp_path, document(flow(), route(source="=1+1")).encode())
    assert ncmi("flows", path)[1].split()[-6:] == ["10", "5", "0.5", "0.02", "0.002", "0.02"]
    table = pd.read_csv(io.StringIO(ncmi("flows", path, "--csv")[1]))
    assert table.loc[0, ["src", "rx_packets", "mean_delay_s"]].tolist() == ["'=1+1", 5, 0.02]
    assert ncmi("flows", path, "--table", "drops") == (0, "No drops.\n", "")
