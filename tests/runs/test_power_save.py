"""``wifi.power_save`` in ns-3."""

import shutil

import pytest

from ncmi_analysis import load_run, verify
from ncmi_ns3 import InputError
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import NcmiHelper
from tests.runs.wifi_energy import wifi_energy_models
from tests.sim.helpers import folder_of, row_of, scenario_of
from tests.sim.script import Script

VALUES = {"wifi.power_save": True, "cellular.loss": 0.5, "devices.count": 3, "repair.reporting": "on-demand"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return folder_of(tmp_path_factory.mktemp("sleep") / "out", VALUES)


def test_wifi_energy_is_that_of_ns3s_own_model(folder):
    run, scenario = load_run(folder), scenario_of(VALUES)
    events, ours = run.events("batch"), run.devices("batch")
    off_s = events.query("link == 'wifi' or event == 'complete'").groupby("node")["time_s"].max() + 0.238
    with simulation(scenario) as ns:
        models = wifi_energy_models(ns, scenario)

        def joules_at(time_s):
            ns.Simulator.Stop(ns.Seconds(time_s - ns.Simulator.Now().GetSeconds()))
            ns.Simulator.Run()
            return [models.Get(device).GetTotalEnergyConsumption() for device in range(3)]

        before = joules_at(run.manifest["start_s"])
        theirs = {n: joules_at(end_s)[n] - before[n] for n, end_s in off_s.sort_values().items()}
    assert ours["completed"].all()
    assert ours["wifi_energy_j"].tolist() == pytest.approx([theirs[n] for n in range(3)], rel=2e-3)
    assert ours["wifi_sleep_ms"].min() > 0.5 * 238  # in the tail alone, so the comparison covers sleep


def test_the_audit_passes_it_and_finds_a_frame_in_a_radios_sleep(folder, tmp_path):
    assert not verify(folder).mismatches
    path = shutil.copytree(folder, tmp_path / "out") / "batch" / "events.csv"
    lines = path.read_text().splitlines(keepends=True)
    frame = next(number for number, line in enumerate(lines) if ",0,receive,wifi," in line)
    time_s = lines[frame].partition(",")[0]
    lines[frame : frame + 1] = [f"{time_s},0,sleep,,,,,,,,,\n", lines[frame], f"{time_s},0,wake,,,,,,,,,\n"]
    path.write_text("".join(lines))
    assert "while its radio sleeps" in verify(tmp_path / "out").mismatches["batch"]


def test_a_deadline_that_leaves_no_time_to_sleep_is_warned_of():
    row = row_of(VALUES | {"content.packets": 8, "stream.rate_mbps": 1, "stream.deadline_ms": 150})
    assert row["wifi_sleep_ms"] == 0
    assert "leaves no time to sleep" in row["warnings"]


def test_a_scripts_radios_sleep_until_their_applications_stop():
    with simulation(scenario_of({})) as ns:
        script = Script(**{"wifi.power_save": True}).stacks().cell().transfer()
        script.applications.Stop(ns.Seconds(1))
        radios = [script.wifi.Get(n).GetObject[ns.WifiNetDevice]().GetPhy() for n in range(3)]
        assert len(script.run(0.8)) == 3

        def asleep_after(time_s):
            script.run(time_s)
            return all(radio.IsStateSleep() for radio in radios)

        assert {asleep_after(0.015) for _ in range(12)} == {False, True}
        assert not any(asleep_after(0.03) for _ in range(5))


def test_a_second_transfer_on_a_sleeping_radio_is_refused():
    with simulation(scenario_of({})) as ns:
        script = Script(**{"wifi.power_save": True}).stacks().cell().transfer()
        second = NcmiHelper("batch", port=9100).Install(script.bearer, script.wifi, script.uplink)
        second.Start(ns.Seconds(0.3))
        with pytest.raises(InputError, match="runs two transfers at once"):
            script.run()
