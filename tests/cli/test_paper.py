import json

import pandas as pd
import pytest
from matplotlib.image import imread

from ncmi_ns3.cli.slots import parse_wants
from ncmi_ns3.schemes import registry
from ncmi_ns3.theory import run_slots
from tests.theory.helpers import command, install_entry_points

FIGURES = ("lost-packets", "loss-probability")
SCHEMES = (*registry.BUILT_IN, "plain")
LAB = """
from ncmi_ns3.schemes import Mix, Scheme

class Plain(Scheme):
    name = "plain"

    def cellular(self, group):
        return Mix() if any(map(group.needs, group.devices)) else None

class Wrong(Scheme):
    name = "wrong"

    def cellular(self, group):
        return Mix(0)
"""


@pytest.fixture
def paper(monkeypatch, capsys, tmp_path):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(registry, "_registered", {})
    install_entry_points(tmp_path, monkeypatch, "paper_lab", LAB, plain="Plain", wrong="Wrong")
    return command("paper", monkeypatch, capsys)


def test_it_writes_both_figures_and_the_data_behind_them(paper, tmp_path):
    earlier = tmp_path / "work/paper/notes.txt"
    earlier.parent.mkdir()
    earlier.write_text("mine")
    status, out, err = paper("--trials", 2, "--jobs", 2, *(f"--scheme={name}" for name in SCHEMES))
    folder = tmp_path / "work/paper-2"
    assert (status, err, earlier.read_text()) == (0, "", "mine")
    assert "over 2 cases per point (slots engine)" in out
    assert out.endswith("paper-2\n")
    assert {path.name for path in folder.iterdir()} == {
        "cases.csv",
        "manifest.json",
        *(f"{name}.{kind}" for name in FIGURES for kind in ("png", "pdf", "csv")),
    }

    cases = pd.read_csv(folder / "cases.csv")
    for name in FIGURES:
        assert imread(folder / f"{name}.png").shape[1] == 3.5 * 300
        pdf = (folder / f"{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF")
        assert b"/Type3" not in pdf
        means = pd.read_csv(folder / f"{name}.csv")
        assert set(means["series"]) == {*SCHEMES, "lower", "optimum", "upper_batch", "upper_instant"}
        for series, rows in means.groupby("series"):
            pairs = cases[cases["figure"] == name][series].to_numpy().reshape(5, 2)
            assert list(rows["mean"]) == list(pairs.mean(axis=1))
    case = cases.iloc[-1]
    assert run_slots(parse_wants(case["wants"]), "instant", case["seed"]).slots == case["instant"]
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (
        manifest.items() >= {"format": 1, "kind": "paper", "engine": "slots", "trials": 2, "seed": 1}.items()
    )


def test_the_ns3_engine_with_an_installed_scheme(paper, tmp_path):
    folder = tmp_path / "new/figures"
    status, out, _ = paper(
        "--engine", "ns3", "--trials", 2, "--jobs", 1, "--scheme", "plain", "--out", folder
    )
    assert status == 0
    assert "plain" in out
    cases = pd.read_csv(folder / "cases.csv")
    assert list(cases["plain"]) == [max(map(len, parse_wants(text))) for text in cases["wants"]]
    assert json.loads((folder / "manifest.json").read_text())["ns3_version"].startswith("3.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--engine", "ns2"], "--engine 'ns2': expected slots or ns3"),
        (["--trials", 1], "--trials 1: expected 2"),
        (["--trials", 10**9], "to 100,000"),
        (["--jobs", 0], "--jobs 0: expected 1 to"),
        (["--scheme", "bach"], "did you mean 'batch'"),
        (["--scheme", "wrong", "--trials", 50, "--jobs", 2], "scheme 'wrong' names device 0 as the sender"),
        (["--out", ".."], ".."),
        (["--out", "../paper_lab.py"], "paper_lab.py"),
    ],
)
@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_bad_input_is_one_line_and_leaves_nothing(paper, tmp_path, arguments, message):
    status, out, err = paper(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not any((tmp_path / "work").iterdir())
    assert (tmp_path / "paper_lab.py").read_text() == LAB
