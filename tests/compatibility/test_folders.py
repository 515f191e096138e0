"""What a release stored opens whole. The folders in release_*/ are its own, and are never made anew."""

import shutil

import pandas as pd
import pytest

from ncmi_analysis import DISSECTOR, load_comparison, load_run, load_sweep, read_pcap
from tests.analysis.helpers import csv_rows
from tests.compatibility.interface import RELEASES
from tests.sim.helpers import files_in, tshark


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def run(release, tmp_path):
    return shutil.copytree(release / "run", tmp_path / "run")


@pytest.fixture
def sweep(release, tmp_path):
    return shutil.copytree(release / "sweep", tmp_path / "sweep")


def assert_holds(table, path):
    """Every cell of the file, as the standard library reads it."""
    rows = csv_rows(path)
    assert len(table) == len(rows) > 0
    for loaded, row in zip(table.to_dict("records"), rows, strict=True):
        for name, text in row.items():
            value = loaded[name]
            if not text:
                assert pd.isna(value), name
            elif isinstance(value, bool | str):
                assert str(value).lower() == text.lower(), name
            else:
                assert value == pytest.approx(float(text), rel=1e-12), name


def test_a_run_loads_whole(run):
    loaded = load_run(run)
    assert set(loaded.schemes) == {path.name for path in run.iterdir() if path.is_dir()}
    assert_holds(loaded.summary, run / "summary.csv")
    for scheme in loaded.schemes:
        assert_holds(loaded.devices(scheme), run / scheme / "devices.csv")
        assert_holds(loaded.events(scheme), run / scheme / "events.csv")
        assert loaded.flows(scheme)["link"].notna().all()


def test_a_run_is_audited_by_the_rules_that_it_was_made_under(run, ncmi):
    status, out, _ = ncmi("verify", run)
    assert (status, out.count(": ok.")) == (0, 3)
    summary = run / "summary.csv"
    summary.write_text(summary.read_text().replace("batch,1,1,", "batch,1,2,"))
    assert ncmi("verify", run)[0] == 1


def test_its_captures_are_read_and_dissected(run):
    capture = run / "batch/pcap/device-0-wifi.pcap"
    kinds = read_pcap(capture)["ncmi_kind"]
    assert set(kinds) == {"status", "coded"}
    dissected = tshark(capture, "ncmi.kind", "_ws.expert", options=["-X", f"lua_script:{DISSECTOR}"])
    assert dissected == [[{"coded": "3", "status": "4"}[kind], ""] for kind in kinds]


@pytest.mark.parametrize("folder", ["run", "sweep"])
def test_a_report_is_written_and_nothing_else_changes(request, release, ncmi, folder):
    folder = request.getfixturevalue(folder)
    before = files_in(folder)
    assert ncmi("report", folder)[::2] == (0, "")
    assert "cellular-only" in (folder / "report.html").read_text()
    assert files_in(folder).items() > before.items()


def test_the_saved_scenarios_run(run, sweep, ncmi, tmp_path):
    for name, scenario in (("again", run / "scenario.toml"), ("base", sweep / "base.toml")):
        assert ncmi("run", scenario, "--no-traces", "--out", tmp_path / name)[0] == 0
        assert load_run(tmp_path / name).summary["devices_completed"].max() == 3
    assert load_run(tmp_path / "again").content == load_run(run).content


def test_a_sweep_loads_whole(sweep):
    loaded = load_sweep(sweep)
    assert loaded.keys == ("cellular.loss", "repair.coordination")
    assert_holds(loaded.results, sweep / "results.csv")
    assert loaded.means()["n"].tolist() == [2] * 8
    assert len(loaded.differences()) == 4


def test_a_sweep_is_exported_as_its_release_did(sweep, ncmi):
    before = files_in(sweep)
    for name in ("results.csv", "manifest.json", "base.toml"):
        (sweep / name).unlink()
    assert ncmi("sweep", "--export", "--out", sweep)[::2] == (0, "")
    assert files_in(sweep).items() > before.items()


def those_with(name):
    """The folders of this name, which only later releases have."""
    folders = [release / name for release in RELEASES if (release / name).exists()]
    return pytest.mark.parametrize("stored", folders, ids=lambda folder: folder.parent.name)


@those_with("comparison")
def test_a_comparison_loads_whole_and_gets_a_report(stored, ncmi, tmp_path, blank_plots):
    folder = shutil.copytree(stored, tmp_path / "comparison")
    loaded = load_comparison(folder)
    for table, name in ((loaded.table, "comparison"), (loaded.tuning, "tuning"), (loaded.results, "results")):
        assert_holds(table, folder / f"{name}.csv")
    assert ncmi("report", folder)[::2] == (0, "")
    assert "cellular-only" in (folder / "comparison.tex").read_text()


@those_with("run_5g")
def test_a_5g_run_with_raptorq_sleep_and_a_latecomer_loads_and_is_audited(stored, ncmi):
    assert_holds(load_run(stored).summary, stored / "summary.csv")
    status, out, _ = ncmi("verify", stored)
    assert (status, out.count(": ok.")) == (0, 2)
