"""Where ns-3 or cppyy would abort, there is a result or one clear line."""

import contextlib
import os
import resource
import subprocess

import pytest

from ncmi_ns3 import Scenario, SimulationError
from ncmi_ns3.cache import cling
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import load_ns3
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.locate import find_ns3
from ncmi_ns3.sim.runtime.precompiled import PACKAGE
from tests.sim.helpers import folder_of, python, row_of
from tests.sim.script import Script


@pytest.fixture
def ns():
    load_ns3("energy", "wifi")
    with simulation(Scenario()) as namespace:
        yield namespace


@contextlib.contextmanager
def files_of_at_most(size_bytes):
    """A write past this limit fails much as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("scheme", ["unicast", "fec", "batch"])
@pytest.mark.parametrize("size_bytes", [0, 10, 30_000])
def test_a_run_that_fills_the_disk_says_so_and_leaves_nothing(tmp_path, scheme, size_bytes):
    row_of({"content.packets": 1})  # fills the cache while there is room
    message = "is the disk full|File too large"
    with pytest.raises((SimulationError, OSError), match=message), files_of_at_most(size_bytes):
        folder_of(tmp_path / "out", {"schemes": [scheme]})
    assert list(tmp_path.iterdir()) == []


def test_a_wifi_capture_that_fills_the_disk_stops_the_script(ns, tmp_path):
    script = Script().stacks().cell().transfer()
    script.ncmi.EnablePcap(tmp_path / "x")
    with files_of_at_most(10_000):
        with pytest.raises(SimulationError, match=r"wifi\.pcap: could not be written"):
            script.run()
        ns.Simulator.Destroy()  # which does not say it again


def with_batteries(ns, amp_hours, **attributes):
    """Returns the script and its phones' radios. An idle one draws 0.273 A."""
    if not hasattr(ns, "GenericBatteryModelHelper"):
        pytest.skip("this ns-3 has no generic battery model")
    script, battery = Script().stacks().cell().transfer(), ns.GenericBatteryModelHelper()
    shares = {"MaxCapacity": 1, "NominalCapacity": 0.8, "ExponentialCapacity": 0.2}
    for name, value in ({name: share * amp_hours for name, share in shares.items()} | attributes).items():
        battery.Set(name, ns.DoubleValue(value))
    script.batteries = battery.Install(script.phones)
    ns.WifiRadioEnergyModelHelper().Install(script.wifi, script.batteries.__deref__())
    return script, [ns.DynamicCast[ns.WifiNetDevice](it).GetPhy() for it in bridge.listed(script.wifi)]


# With the second, the voltage reaches the cut-off well before the charge is gone.
@pytest.mark.parametrize("attributes", [{}, {"TypicalDischargeCurrent": 1e-4}])
def test_the_bearer_finishes_whenever_a_generic_battery_runs_flat(ns, attributes):
    for lasts_ms in range(150, 330, 30):
        script, radios = with_batteries(ns, 0.273 * lasts_ms / 3.6e6, **attributes)
        assert len(script.run()) == 3
        assert all(radio.IsStateOff() for radio in radios)
        ns.Simulator.Destroy()


def test_a_battery_may_run_flat_while_the_radio_sleeps(ns):
    script, radios = with_batteries(ns, 0.033 * 0.4 / 3600)  # a sleeping one draws 0.033 A
    script.run(0.001)
    for radio in radios:
        radio.SetSleepMode()
    script.run(0.25)
    assert all(radio.IsStateSleep() for radio in radios)
    assert len(script.run(0.3)) == 3
    assert all(radio.IsStateOff() for radio in radios)


def test_a_simulation_runs_although_cling_is_told_to_have_no_header():
    done = python("-c", "import ncmi_ns3.sim as sim; print(sim.load_ns3().Node())", CLING_STANDARD_PCH="none")
    assert done.returncode == 0
    assert done.stderr == "ncmi: CLING_STANDARD_PCH=none is ignored, since cppyy cannot start with it\n"


def test_a_header_that_is_none_of_clings_is_ignored(tmp_path, monkeypatch):
    (tmp_path / "damaged.pch").write_bytes(b"CPCH" + bytes(1000))
    monkeypatch.setenv("CLING_STANDARD_PCH", str(tmp_path / "damaged.pch"))
    assert not cling._users_header()
    assert "CLING_STANDARD_PCH" not in os.environ


def test_the_guards_compile_on_an_ns3_that_lacks_their_members():
    members = "m_network m_switchToOffEvent m_energyDepletionCallback m_wifiRadioEnergyModel PcapSniffRxEvent"
    theirs = ("ipv4-address-helper", "wifi-phy", "wifi-radio-energy-model", "yans-wifi-helper")
    ours = ("runtime/addresses", "radio/battery", "radio/wifi_capture")
    source = [
        *(f"#define {name} {name}Renamed" for name in members.split()),
        *(f'#include "ns3/{name}.h"' for name in theirs),
        *(f"#undef {name}" for name in members.split()),
        *(f'#include "{PACKAGE}/sim/{name}.h"' for name in ours),
        "static_assert(std::is_same_v<ncmi::HelperNetwork::Owner, ncmi::HelperNetwork::StandIn>);",
        "static_assert(std::is_same_v<ncmi::HelperShift::Owner, ns3::Ipv4AddressHelper>);",
    ]
    includes = [f"-I{folder}" for folder in find_ns3().extra_include_dirs()]
    command = ["g++", "-std=c++20", "-fsyntax-only", "-w", *includes, "-xc++", "-"]
    done = subprocess.run(command, input="\n".join(source), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
