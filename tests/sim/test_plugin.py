"""The helpers, as in a user's own script."""

import gc
import importlib.util
import re
import runpy
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from ncmi_ns3 import InputError, Scenario, SimulationError, simulate
from ncmi_ns3.runs import topology
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import EmbmsHelper, NcmiHelper, load_ns3
from ncmi_ns3.sim.helper import transfer_of
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue
from tests.sim.helpers import NO_TIME, ROOT, python, scenario_of, senders_in, tshark

OWN_TOPOLOGY = ROOT / "scratch/own_topology.py"
GENIE = scenario_of({"repair.coordination": "genie"})


def run_script(path, monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", [str(path), *arguments])
    with simulation(Scenario()):
        runpy.run_path(str(path))
    return capsys.readouterr().out


def finishers(output):
    return sorted(re.findall(r"device (\d) done", output))


def test_a_topology_built_by_hand(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    third, fourth = (run_script(OWN_TOPOLOGY, monkeypatch, capsys, f"--RngRun={run}") for run in (3, 4))
    assert finishers(third) == finishers(fourth) == list("0123")
    assert re.findall("done at .*", third) != re.findall("done at .*", fourth)
    assert "batch: ok." in third
    assert len(list(tmp_path.glob("*/report.html"))) == 2


def test_the_bearer_carries_a_stock_application(monkeypatch, capsys):
    output = run_script(ROOT / "scratch/bearer_alone.py", monkeypatch, capsys, "--RngRun=3")
    counts = [int(count) for count in re.findall(r"(\d+) of 1000", output)]
    assert 1000 >= counts[0] > counts[1] > counts[2] > counts[3] > 0
    assert counts[0] > 990


@pytest.fixture(scope="module")
def stock_environment():
    """The stock import ignores libraries whose real path has "test" in it, so there it gets a copy."""
    wheel = Path(importlib.util.find_spec("ns3").submodule_search_locations[0]).resolve()
    if "test" not in str(wheel):
        yield {}
        return
    # It prefers the wheel to a system's ns-3 only if the path has "python" in it.
    with tempfile.TemporaryDirectory(prefix="python") as folder:
        for part in wheel.parent.glob("ns3*"):
            shutil.copytree(part, Path(folder, part.name))
        yield {"PYTHONPATH": folder}


@pytest.mark.parametrize("stock", ["before", "after"])
def test_the_stock_import_may_come_before_or_after_ours(stock, stock_environment, tmp_path):
    ours = 'ns = load_ns3("mobility", "internet")'
    script = OWN_TOPOLOGY.read_text().replace("ns.Simulator.Run()", "gc.collect(); ns.Simulator.Run()")
    assert ours in script
    script = script.replace("WriteResults(folder)", "WriteResults(folder, report=False)")
    if stock == "before":
        script = "from ns import ns\n" + script.replace(ours, "")
    else:
        script = script.replace(ours, "first = load_ns3(); from ns import ns; assert ns is first")
    done = python("-c", "import gc\n" + script, cwd=tmp_path, **stock_environment)
    assert (done.returncode, finishers(done.stdout)) == (0, list("0123")), done.stderr


def test_helpers_may_be_dropped_and_progress_is_seen(tmp_path):
    from ncmi_ns3.sim import NcmiDeviceApplication, NcmiSourceApplication

    seen, scenario = [], scenario_of({"devices.count": 2})
    with simulation(scenario) as ns:
        assert issubclass(NcmiSourceApplication, ns.Application)
        assert issubclass(NcmiDeviceApplication, ns.Application)
        net = topology.build(scenario)
        helper = NcmiHelper("instant", on_progress=lambda *news: seen.append(news))
        applications = helper.Install(net.mbms, net.wifi, net.uplink)
        applications.Start(ns.Seconds(0.1))
        assert (applications.GetN(), helper.AssignStreams(5)) == (3, 1)
        helper.EnablePcap(tmp_path / "mine")
        helper.SaveReceived(tmp_path)
        del net, helper, applications
        gc.collect()
        ns.Simulator.Stop(ns.Seconds(0.6))
        ns.Simulator.Run()
    counts = [packets for device, packets, _ in seen if device == 1]
    assert counts == sorted(set(counts))
    assert counts[-1] == 64
    assert 0.1 < seen[0][2] < seen[-1][2] < 0.6
    assert set(senders_in(tmp_path / "mine-device-0-wifi.pcap")) == {"10.2.0.1", "10.2.0.2"}
    assert (tmp_path / "device-0.bin").read_bytes() == (tmp_path / "device-1.bin").read_bytes()


def test_under_the_genie_the_simulation_ends_by_itself():
    done = []
    with simulation(GENIE) as ns:
        net = topology.build(GENIE)
        NcmiHelper(on_complete=lambda device, _: done.append(device)).Install(net.mbms, net.wifi)
        ns.Simulator.Stop(ns.Seconds(1000))
        ns.Simulator.Run()
        assert ns.Simulator.GetEventCount() < 20_000  # where subframes alone would be 600,000
    assert sorted(done) == [0, 1, 2, 3, 4]


def test_a_foreign_datagram_on_our_port_is_counted_and_dropped(monkeypatch):
    build = topology.build

    def with_intruder(*arguments):
        net = build(*arguments)
        noise = bridge.describe("OnOffApplication", MaxBytes=3 * 512, OffTime=NO_TIME)
        glue().InstallSender(net.mbms.Get(0).GetNode(), noise, glue().AddressOf(net.mbms.Get(0), True), 46000)
        return net

    monkeypatch.setattr(topology, "build", with_intruder)
    values = {"cellular.loss": 0.0, "attributes.ns3::Application::StartTime": "70ms"}
    (row,) = simulate(scenario_of(values)).rows
    assert (row["completed"], row["rejected_datagrams"]) == (True, 3 * 5)


def test_applications_can_be_made_and_destroyed_again_and_again():
    scenario = scenario_of({"repair.coordination": "genie", "content.packets": 1, "devices.count": 1})
    for _ in range(60):
        assert simulate(scenario).rows[0]["completed"]
    gc.collect()
    assert not any(type(thing).__name__ == "Transfer" for thing in gc.get_objects())


def test_mistakes_are_named():
    scenario = scenario_of({})
    with simulation(scenario) as ns:
        net = topology.build(scenario)
        bare, flat = ns.NodeContainer(1), glue().PlaceNode("ns3::ConstantPositionMobilityModel", 0, 0, 0)
        for mistake, message in [
            (lambda: EmbmsHelper().Install(net.mbms.Get(0).GetNode(), bare), "no mobility model"),
            (
                lambda: EmbmsHelper().Install(net.mbms.Get(0).GetNode(), ns.NodeContainer(flat)),
                "give it a height",
            ),
            (lambda: EmbmsHelper().Install(flat, ns.NodeContainer(flat)), "is there twice"),
            (lambda: EmbmsHelper().AssignStreams(1), "call Install first"),
            (lambda: net.embms.EnablePcap("/no/such/folder/x"), "cannot be written"),
            (lambda: EmbmsHelper().Install(bare, bare), "expected the base station's Node"),
            (lambda: EmbmsHelper({}), "takes a Scenario"),
            (lambda: NcmiHelper(scenario), "name first"),
            (lambda: topology.build(scenario), "one uplink"),
            (lambda: NcmiHelper("bach"), "did you mean 'batch'"),
            (lambda: NcmiHelper().Install(net.wifi, net.mbms), "EmbmsHelper.Install returned"),
            (lambda: NcmiHelper().Install(net.mbms, net.uplink), "one WiFi device for each phone"),
            (lambda: NcmiHelper().Install(net.mbms, net.wifi), "InstallUplink"),
        ]:
            with pytest.raises(InputError, match=message):
                mistake()
        with pytest.raises(SimulationError, match="simulation of its own"):
            simulate()


def test_a_helper_is_of_no_use_after_destroy(tmp_path):
    with simulation(GENIE):
        net, helper = topology.build(GENIE), NcmiHelper()
        helper.Install(net.mbms, net.wifi)
    for call in (helper.EnableFlowMonitor, lambda: net.embms.EnablePcap(tmp_path / "x")):
        with pytest.raises(InputError, match="call Install first"):
            call()


def test_a_stopped_device_decodes_no_more_and_leaves_the_bearer_on(tmp_path):
    seen = []
    with simulation(GENIE) as ns:
        net = topology.build(GENIE)
        net.embms.EnablePcap(tmp_path / "x")
        helper = NcmiHelper(on_progress=lambda device, _, time_s: seen.append((device, time_s)))
        helper.Install(net.mbms, net.wifi).Get(1).SetStopTime(ns.Seconds(0.05))
        ns.Simulator.Run()
    assert max(time_s for device, time_s in seen if device == 0) <= 0.05 < seen[-1][1]
    assert float(tshark(tmp_path / "x-device-0-mbms.pcap", "frame.time_epoch")[-1][0]) > 0.08


@pytest.mark.parametrize("queue_disc", [False, True])
def test_a_frame_dropped_above_the_wifi_queue_does_not_silence_its_sender(queue_disc):
    values = {"cellular.loss": [0.0, 0.5], "devices.count": 2, "repair.coordination": "genie"}
    done, scenario = [], scenario_of(values)
    with simulation(scenario) as ns:
        load_ns3("traffic-control")
        net = topology.build(scenario)
        radio = net.wifi.Get(0)
        if queue_disc:
            control = ns.TrafficControlHelper()
            control.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", ns.StringValue("1p"))
            control.Install(radio)
        flood = bridge.describe("OnOffApplication", DataRate="400Mbps", OffTime=NO_TIME, StopTime="150ms")
        glue().InstallSender(radio.GetNode(), flood, glue().AddressOf(radio, True), 9)
        helper = NcmiHelper("local-only", on_complete=lambda device, _: done.append(device))
        helper.Install(net.mbms, net.wifi)
        ns.Simulator.Stop(ns.Seconds(2))
        ns.Simulator.Run()
        assert transfer_of(helper).endpoints[0].queueDrops > 0
    assert done == [0, 1]


def test_two_base_stations_have_different_sessions():
    with simulation(GENIE):
        sessions = set()
        for net in (topology.build(GENIE), topology.build(GENIE)):
            helper = NcmiHelper()
            helper.Install(net.mbms, net.wifi)
            sessions.add(transfer_of(helper).announcement.session)
    assert len(sessions) == 2


def test_times_compare_as_with_the_stock_import():
    ns = load_ns3()
    assert ns.MilliSeconds(999) < ns.Seconds(1) == ns.MilliSeconds(1000) != ns.Seconds(2)
