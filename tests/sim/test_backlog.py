"""What the base station knows of its unicast queue, against what the phone then receives."""

import contextlib

import pytest

from ncmi_ns3.runs import topology
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import load_ns3
from ncmi_ns3.sim.radio.cell import Cell
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue
from tests.sim.helpers import NO_TIME, scenario_of

PACKETS, IP_UDP_BYTES = 60, 28
STEADY = {"schemes": ["unicast"], "devices.count": 2, "cellular.fading": "none", "cellular.prbs": 6}


@contextlib.contextmanager
def burst(payload_bytes, at_ms=100, **values):
    """To the second phone. Yields a function that runs until a time, and says what waits and what came."""
    scenario = scenario_of(STEADY | values)
    with simulation(scenario):
        ns, net = load_ns3("applications"), topology.build(scenario, "unicast")
        uplink = Cell.of(net.mbms.Get(0)).uplink
        uplink.carry_downlink()
        base, _, phone = bridge.listed(net.uplink)
        sender = bridge.describe(
            "OnOffApplication",
            DataRate="100Gbps",
            PacketSize=payload_bytes,
            MaxBytes=PACKETS * payload_bytes,
            OffTime=NO_TIME,
            StartTime=f"{at_ms}ms",
        )
        glue().InstallSender(base.GetNode(), sender, glue().AddressOf(phone, False), 9)
        server = ns.UdpServerHelper(9).Install(phone.GetNode()).Get(0).GetObject[ns.UdpServer]()

        def until(time_ms):
            ns.Simulator.Stop(ns.NanoSeconds(round(time_ms * 1e6) - glue().NowNs()))
            ns.Simulator.Run()
            assert uplink.downlink_backlog_bytes(0) == 0
            return uplink.downlink_backlog_bytes(1), server.GetReceived()

        yield until


@pytest.mark.parametrize("payload_bytes", [13, 200, 2100])
def test_a_packet_arrives_three_subframes_after_it_leaves_the_backlog(payload_bytes):
    ip_bytes = payload_bytes + IP_UDP_BYTES
    with burst(payload_bytes, **{"cellular.core_delay_ms": 5}) as until:
        backlogs, received = zip(*(until(100.5 + ms) for ms in range(330)), strict=True)
    assert backlogs[:5] == (PACKETS * ip_bytes,) * 5
    assert [PACKETS + -backlog // ip_bytes for backlog in backlogs[:-3]] == list(received[3:])
    assert (backlogs[-1], received[-1]) == (0, PACKETS)


def test_what_rlc_drops_does_not_count():
    with burst(972, attributes={"ns3::LteRlcUm::MaxTxBufferSize": 10_500}) as until:
        assert 9_000 < until(101.5)[0] <= 10_000
        assert until(200) == (0, 10)


def test_nothing_waits_for_a_phone_that_has_not_attached():
    with burst(972, at_ms=1) as until:
        assert until(200) == (0, 0)
