"""What Python costs: a warm run, beside C++ that sends datagrams of the same sizes at the same times.

Both build the topology and destroy it. The baseline codes nothing, and drops what it receives.
"""

import csv
import tempfile
import timeit
from pathlib import Path

from ncmi_ns3 import Scenario, simulate
from ncmi_ns3.protocol.wire import IP_UDP_BYTES, PORT
from ncmi_ns3.runs import topology
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim.runtime.bridge import listed
from ncmi_ns3.sim.runtime.loader import glue

SCENARIO = Scenario(schemes=["batch"], content={"packets": 2048})
ROUNDS = 5


def measure() -> list[tuple[str, str, str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        simulate(SCENARIO, Path(folder, "run"), report=False)
        with Path(folder, "run/batch/events.csv").open() as file:
            events = list(csv.DictReader(file))
    import cppyy

    cppyy.include(str(Path(__file__).with_name("replay.h")))
    replay = cppyy.gbl.Replay(PORT)
    for event in events:
        if event["event"] == "send":
            link = ["cellular", "wifi", "uplink"].index(event["link"])
            time_ns = int(event["time_s"].replace(".", ""))
            replay.Add(time_ns, int(event["node"]) + 1, link, int(event["bytes"]) - IP_UDP_BYTES)

    def baseline() -> int:
        with simulation(SCENARIO):
            net = topology.build(SCENARIO)
            targets = ((net.mbms, True), (net.wifi, True), (net.uplink, False))
            addresses = [glue().AddressOf(devices.Get(0), broadcast) for devices, broadcast in targets]
            for device in listed(net.mbms):
                replay.Listen(device.GetNode())
            return int(replay.Run(addresses))

    received = sum(event["event"] == "receive" for event in events)
    if abs(baseline() / received - 1) > 0.01:
        raise SystemExit("the baseline does not carry the same traffic")
    rounds = [
        [timeit.timeit(run, number=1) for run in (lambda: simulate(SCENARIO), baseline)]
        for _ in range(ROUNDS)
    ]
    ours, theirs = map(min, zip(*rounds, strict=True))
    baseline_name = f"the same frames from C++ ({theirs:.2f} s)"
    return [("A warm run of 2,048 packets, traces off", baseline_name, "≤ 2×", ours / theirs)]
