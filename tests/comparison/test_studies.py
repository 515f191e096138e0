"""Every study of scratch/studies runs in real ns-3, at a tiny size."""

import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

import ncmi_analysis
from ncmi_ns3 import Scenario, sweep
from ncmi_ns3.campaign.grid import make_grid
from ncmi_ns3.comparison.options import read_rules

STUDIES = Path(__file__).parents[2] / "scratch" / "studies"
SCENARIOS = {path.stem: Scenario.load(path) for path in sorted(STUDIES.glob("*.toml"))}
SWEEPS = [name for name, scenario in SCENARIOS.items() if not scenario.compare]
#: For each comparison, what makes it tiny.
TINY = {
    "cooperation": [
        *("1", "sweep.content.packets=[8]", "sweep.devices.distance_m=[500]"),
        *("sweep.points=[{'devices.count' = 2}]", "compare.tune={'cellular.mcs' = [16, 24]}"),
    ],
    "video": [
        *("sweep.preset=['none']", "sweep.stream.deadline_ms=[200]", "content.video=short.st"),
        *("compare.tune.fec.overhead=[0.5]", 'compare.contenders."fec, any MCS".tune.cellular.mcs=[12, 20]'),
    ],
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of keys that do nothing at this size


def run_script(monkeypatch, name, *arguments):
    monkeypatch.syspath_prepend(STUDIES)
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    runpy.run_path(str(STUDIES / f"{name}.py"), run_name="__main__")


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep(name, pool):
    last = make_grid(SCENARIOS[name]).points[-1].scenario
    tiny = last.with_values({"content.packets": 8, "devices.groups": min(last.devices.groups, 2)})
    rows = sweep(tiny.with_values({"sweep.runs": 1}), progress=False)
    assert rows["completed"].tolist() == [True] * len(last.schemes)


@pytest.mark.parametrize("name", sorted(TINY))
def test_a_comparison_by_its_script(name, pool, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ncmi_analysis, "write_report", lambda _: None)  # slow, and tested by itself
    Path("short.st").write_text("".join((STUDIES / "video.st").read_text().splitlines(keepends=True)[:4]))
    run_script(monkeypatch, name, "out", *TINY[name], "sweep.runs=1", "compare.tuning_runs=1")
    table, rules = pd.read_csv(f"out/{name}.csv"), read_rules(SCENARIOS[name])
    assert len(table) == len(rules.contenders) * len(rules.measures)
    assert table["mean"].notna().all()
    assert Path(f"out/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_no_study_is_left_out():
    assert SCENARIOS.keys() == {*SWEEPS, *TINY}


def test_the_random_layouts(monkeypatch, capsys):
    run_script(monkeypatch, "random_layouts", "1", "1")
    assert "The genie finished" in capsys.readouterr().out
