"""What crosses the uplink under each model. ``python -m tests.sim.uplink`` prints the manual's table."""

import tempfile
from pathlib import Path

from ncmi_analysis import load_run
from ncmi_ns3.runs import topology
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import load_ns3
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue
from tests.sim.helpers import NO_TIME, folder_of, scenario_of

MODELS = ("lte", "delay")


def status_delay_ms(values):
    """The mean over the statuses of a transfer, of which none may be lost."""
    with tempfile.TemporaryDirectory() as folder:
        run = load_run(folder_of(Path(folder, "run"), {"cellular.loss": 0.4} | values))
        flows = run.flows("batch").query("link == 'uplink'")
    assert flows["rx_packets"].sum() == flows["tx_packets"].sum()
    return float(1000 * (flows["mean_delay_s"] * flows["rx_packets"]).sum() / flows["rx_packets"].sum())


def capacity_mbps(values, phones=1):
    """The payload that arrives while all phones send datagrams of 200 bytes faster than they can."""
    scenario = scenario_of({"devices.count": phones, "devices.radius_m": 0.0} | values)
    with simulation(scenario):
        ns, net = load_ns3("applications"), topology.build(scenario)
        base, *devices = bridge.listed(net.uplink)
        for device in devices:
            sender = bridge.describe(
                "OnOffApplication", DataRate=f"{16_000_000 // phones}bps", PacketSize=200, OffTime=NO_TIME
            )
            glue().InstallSender(
                device.GetNode(), sender + "\nStartTime\n100ms", glue().AddressOf(base, False), 9
            )
        server = ns.UdpServerHelper(9).Install(base.GetNode()).Get(0).GetObject[ns.UdpServer]()
        received = []
        for _ in range(2):
            ns.Simulator.Stop(ns.MilliSeconds(200))
            ns.Simulator.Run()
            received.append(server.GetReceived())
    return (received[1] - received[0]) * 200 * 8 / 0.2e6


if __name__ == "__main__":
    for distance_m, phones in ((300.0, 5), (1000.0, 5), (1500.0, 5), (1000.0, 40)):
        values = {"devices.distance_m": distance_m, "devices.count": phones}
        print(values, "ms", [round(status_delay_ms(values | {"uplink.model": it}), 1) for it in MODELS])
    for distance_m, phones in ((300, 1), (1000, 1), (1000, 5), (1500, 1), (1600, 1), (1650, 1), (1750, 1)):
        values = {"devices.distance_m": float(distance_m)}
        print(values, phones, "Mb/s", [capacity_mbps(values | {"uplink.model": it}, phones) for it in MODELS])
