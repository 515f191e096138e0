"""The files behind docs/findings still run, and their figures can be drawn."""

import re
import runpy
import sys

import pytest

from ncmi_ns3 import Scenario, compare
from tests.sim.helpers import ROOT

FINDINGS = ROOT / "scratch/findings"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of keys that do nothing at this size


def untuned(name):
    """The study with one run, and the last value of each list."""
    scenario = Scenario.load(FINDINGS / f"{name}.toml")
    tables = {"compare": scenario.compare}
    tables |= {f"compare.contenders.{it}": own for it, own in scenario.compare.get("contenders", {}).items()}
    lists = {
        f"{place}.tune.{key}": values[-1:]
        for place, table in tables.items()
        for key, values in table.get("tune", {}).items()
    }
    return scenario.with_values(lists | {"sweep.runs": 1})


def run_script(monkeypatch, name, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    return runpy.run_path(str(FINDINGS / name), run_name="__main__")


@pytest.mark.parametrize("name", sorted(path.stem for path in FINDINGS.glob("*.toml")))
def test_every_contender_serves_two_phones_in_ns3(name, pool, tmp_path):
    scenario = untuned(name)
    preset = "macro-5g" if "multicast" in scenario.compare.get("contenders", {}) else scenario.preset
    tiny = {"preset": preset, "devices.group_sizes": [2], "cellular.snr_db": 30, "sweep": {"runs": 1}}
    if scenario.content.video:
        (tmp_path / "short.st").write_text("".join(scenario.content.video.read_text().splitlines(True)[:2]))
        tiny["content.video"] = tmp_path / "short.st"
    else:
        tiny["content.packets"] = 4
    table = compare(scenario.with_values(tiny), progress=False)
    assert set(table["served"]) == {1}


@pytest.mark.parametrize("study", ["when", "rests-on"])
def test_a_figure_is_drawn_from_the_whole_grid(study, made_up, tmp_path, monkeypatch):
    measures = ("cellular_prb_ms", "reserved_prb_ms", "finishers_ms", "energy_j")
    made_up.model = lambda _, scheme, run: dict.fromkeys(measures, run + len(scheme))
    scenario = untuned(study.replace("-", "_")).with_values({"sweep.runs": 2})
    compare(scenario, tmp_path / "out", report=False, progress=False)
    script = run_script(monkeypatch, "draw.py", study, tmp_path / "out", tmp_path / "figure.png")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    if study == "rests-on":
        assert len(script["CHANGES"]) == len(scenario.sweep["points"])


def test_the_slot_study_prints_each_scheme_beside_batch(monkeypatch, capsys):
    run_script(monkeypatch, "code_slots.py", "--cases", 2)
    ratios = dict(re.findall(r"(\S+) +slots +[\d.]+, ([\d.]+)", capsys.readouterr().out))
    assert (len(ratios), ratios["batch"]) == (6, "1.00")
    assert float(ratios["no-coding"]) > 1.3
