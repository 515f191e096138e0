import base64
import json
import math
import re
import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.figure import Figure

from ncmi_analysis import TraceError, load_run, load_sweep, plots, write_report
from ncmi_ns3.sim.measures.columns import COLUMNS
from tests.analysis.helpers import SCRIPT_NAME, csv_rows, save_rows, simulated

ESCAPED_NAME = "&lt;script&gt;alert(1)&lt;!--$x^$.bin"


def plot_names(folder):
    """Of the plots that the page shows, each of which has to be there as PDF and as data."""
    page = (folder / "report.html").read_text()
    names = re.findall(r'href="plots/(\w+)\.pdf"', page)
    assert len(names) == len(drawings(page))
    for name in names:
        assert (folder / "plots" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert len(pd.read_csv(folder / "plots" / f"{name}.csv").columns) > 1
    return names


def drawings(page):
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    return [ElementTree.fromstring(base64.b64decode(image)) for image in images]


def test_a_run_gets_one_self_contained_page_wherever_its_folder_is(run_copy, ncmi):
    assert ncmi("report", run_copy) == (0, f"{run_copy / 'report.html'}\n", "")
    expected = "comparison topology links losses progress timeline delays airtime energy flows"
    assert plot_names(run_copy) == expected.split()
    page = (run_copy / "report.html").read_text()
    total_ms = float(csv_rows(run_copy / "summary.csv")[0]["total_ms"])
    assert f"batch delivered everything in {total_ms:.1f} ms." in page
    assert not re.search(r'(src|href)="(?!data:|#|plots/)', page)
    assert write_report(run_copy.rename(run_copy.with_name("final"))).read_text() == page


def test_file_and_scheme_names_stay_text(run_copy):
    name = "=" + SCRIPT_NAME
    (run_copy / "batch").rename(run_copy / name)
    manifest = json.loads((run_copy / "manifest.json").read_text())
    (run_copy / "manifest.json").write_text(json.dumps(manifest | {"schemes": [name]}))
    save_rows(run_copy / "summary.csv", [csv_rows(run_copy / "summary.csv")[0] | {"scheme": f"'{name}"}])
    page = write_report(run_copy).read_text()
    assert "<script" not in page
    assert f"<dd>{ESCAPED_NAME}</dd>" in page
    assert f"={ESCAPED_NAME} delivered everything" in page
    assert name in drawings(page)[0].itertext()
    assert csv_rows(run_copy / "plots/comparison.csv")[0]["scheme"] == f"'{name}"


def test_the_plots_of_events_agree_with_the_tables(real_run):
    run = load_run(real_run)
    devices, summary = run.devices("batch"), run.summary.iloc[0]

    def data(plot, *scheme):
        ax = Figure().subplots()
        drawn = plot(ax, run, *scheme)
        assert ax.has_data()
        return drawn

    losses = data(plots.plot_losses, "batch")
    assert losses.groupby("device").size().tolist() == devices["stage_one_lost"].tolist()
    assert set(losses["decoded_by"]) == {"cellular", "wifi"}
    progress = data(plots.plot_progress, "batch")
    finished_ms = progress[progress["packets_decoded"] == 40].groupby("device")["time_ms"].min()
    assert finished_ms.tolist() == pytest.approx(devices["completion_ms"].tolist(), abs=1)
    sent = data(plots.plot_timeline, "batch").sum()
    repairs = ["cellular_repairs", "wifi_repairs"]
    assert sent[["cellular_stage_one", *repairs]].tolist() == [40, *summary[repairs]]
    delays = data(plots.plot_delays)
    assert delays["share_decoded"].iloc[-1] == 1
    assert delays["delay_ms"].mean() == pytest.approx(summary["decode_delay_mean_ms"], rel=0.03)
    flows = data(plots.plot_flows, "batch").query("link == 'cellular'").sort_values("receiver")
    assert flows["rx_packets"].tolist() == devices["mbms_received"].tolist()
    assert data(plots.plot_topology, "batch")["stage_one_loss"].mean() == pytest.approx(
        summary["stage_one_loss"]
    )


def test_devices_are_named_and_the_delay_axis_has_several_ticks(tmp_path):
    folder = simulated(tmp_path / "run", {"schemes": ["batch", "instant"]})
    for scheme, delay_ms in (("batch", 60), ("instant", 400)):  # with only one power of ten between them
        path = folder / scheme / "events.csv"
        save_rows(path, [row | {"delay_ms": row["delay_ms"] and delay_ms} for row in csv_rows(path)])
    run = load_run(folder)
    progress, delays = Figure().subplots(2)
    plots.plot_progress(progress, run, "batch")
    assert [text.get_text() for text in progress.get_legend().texts][1:] == [f"device {n}" for n in range(3)]
    plots.plot_delays(delays, run)
    low, high = delays.get_xlim()
    assert delays.get_xscale() == "log"
    assert sum(low <= tick <= high for tick in delays.get_xticks()) > 4


def test_the_links_of_a_scheme_without_wifi_are_a_sentence_that_no_device_hides(tmp_path):
    run = load_run(simulated(tmp_path / "run", {"schemes": ["cellular-only"]}))
    ax = Figure().subplots()
    assert plots.plot_links(ax, run, "cellular-only").empty
    assert [text.get_text() for text in ax.texts] == ["Nothing was sent on WiFi"]
    assert not ax.lines


def test_a_run_that_decodes_nothing_says_so(tmp_path):
    values = {"devices.count": 1, "cellular.loss": 1.0, "devices.leaves": [{"device": 0, "at_ms": 5}]}
    folder = simulated(tmp_path / "run", values)
    page = write_report(folder).read_text()
    assert "No scheme delivered the content to every device." in page
    assert "batch did not complete. Device 0: it left." in page
    assert "0 of 1 finished" in drawings(page)[0].itertext()
    assert not re.search(r">(nan|inf|&lt;NA&gt;)%?<", page)
    # Of the packets that were sent, which here is not all.
    assert float(csv_rows(folder / "plots/topology.csv")[0]["stage_one_loss"]) == 1


def test_a_run_without_traces_gets_the_plots_that_need_none(tmp_path):
    values = {"schemes": ["batch", "instant"], "devices.leaves": [{"device": 1, "at_ms": 20}]}
    folder = simulated(tmp_path / "run", values, traces=False)
    page = write_report(folder).read_text()
    assert plot_names(folder) == ["comparison", "topology", "airtime", "energy"]
    assert "batch, instant did not complete" in page
    assert "Finishers (ms)" in page


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 4}, "has format 4"),
        ({"schemes": ["../batch"]}, "expected the names of subfolders"),
        ({"devices": "three"}, "devices is 'three'"),
        ({"devices": 4}, "a row for each of the manifest's 4 devices"),
    ],
)
def test_a_wrong_manifest_is_refused_and_nothing_is_written(run_copy, change, cause):
    path = run_copy / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(TraceError, match=cause):
        write_report(run_copy)
    assert not [*run_copy.glob("report*"), *run_copy.glob("plots")]


def sweep_folder(folder, keys, rows):
    (folder / "manifest.json").write_text(json.dumps({"format": 1, "kind": "sweep", "keys": keys}))
    blank = dict.fromkeys([*keys, *COLUMNS, "error"], "")
    save_rows(folder / "results.csv", [blank | row for row in rows])
    return folder


def outcome(scheme, run, total_ms):
    row = {"scheme": scheme, "run": run}
    if isinstance(total_ms, str):
        return row | {"error": total_ms}
    done = total_ms is not None
    return row | {"seed": 1, "completed": done, "devices_completed": 4 + done, "total_ms": total_ms}


@pytest.fixture
def sweep(tmp_path):
    times_ms = {
        (10, "batch"): [100, 200, 300],
        (10, "instant"): [101, 202, 303],
        (20, "batch"): [50, SCRIPT_NAME, 70],
        (20, "instant"): [55, 60, None],
    }
    rows = [
        {"cellular.mcs": mcs} | outcome(scheme, run, total_ms)
        for (mcs, scheme), runs in times_ms.items()
        for run, total_ms in enumerate(runs, 1)
    ]
    return sweep_folder(tmp_path, ["cellular.mcs"], rows)


def test_means_have_an_interval_above_zero_and_count_what_they_leave_out(sweep):
    means = load_sweep(sweep).means()
    factor = math.exp(4.302653 * 100 / 3**0.5 / 200)  # t(0.975, 2), from a printed table
    assert means.loc[0, "mean":"high"].tolist() == pytest.approx([200, 200 / factor, 200 * factor])
    counts = means[["runs", "failed", "incomplete", "n"]].to_numpy().tolist()
    assert counts == [[3, 0, 0, 3], [3, 0, 0, 3], [3, 1, 0, 2], [3, 0, 1, 2]]


def test_differences_are_paired_by_run(sweep):
    differences = load_sweep(sweep).differences()
    assert differences[["runs", "n", "mean"]].to_numpy().tolist() == [[3, 3, 2], [3, 1, 5]]
    assert differences["high"][0] == pytest.approx(2 + 4.302653 / 3**0.5)
    assert pd.isna(differences["high"][1])
    assert load_sweep(sweep).differences(baseline="instant")["mean"].tolist() == [-2, -5]


def test_a_sweep_page_shows_differences_and_owns_up_to_missing_runs(sweep):
    page = write_report(sweep).read_text()
    assert plot_names(sweep)[:2] == ["total_ms", "total_ms_differences"]
    assert f"1 simulation failed and gave no result: {ESCAPED_NAME}" in page
    assert "1 of 12 simulations did not complete" in page
    assert "<td>2.0</td><td>-0.5 to 4.5</td>" in page
    assert "<td>60 †</td>" in page


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ([], [outcome("batch", 1, 10)]),
        (["seed"], [outcome("batch", 1, 10) | {"seed": seed} for seed in (1, 2)]),
        (
            ["a", "b"],
            [outcome(name, 1, "broke") | {"a": "[1, 2]", "b": b} for name in "xy" for b in ("", "true")],
        ),
    ],
    ids=["no keys", "a key that is a column too", "text keys and only failures"],
)
def test_odd_sweeps_get_a_page(tmp_path, keys, rows):
    write_report(sweep_folder(tmp_path, keys, rows))
    assert plot_names(tmp_path)[0] == "total_ms"
    assert len(csv_rows(tmp_path / "plots/total_ms.csv")) == len(rows)


def test_the_pandas_example_runs(real_run, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", str(real_run)])
    runpy.run_path(str(Path(__file__).parents[2] / "scratch" / "analyse_with_pandas.py"))
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line[0] for line in lines[-2:]] == ["1", "2"]
    assert sum(int(line[1]) for line in lines[-2:]) == load_run(real_run).devices("batch")["wifi_received"][0]


@pytest.mark.parametrize("options", [[], ["--log"]])
def test_the_study_plot_spreads_its_points_over_the_axis(tmp_path, monkeypatch, options):
    rows = [{"rate": rate} | outcome("batch", run, 10 * run) for rate in (1, 54) for run in (8, 9)]
    folder, picture = sweep_folder(tmp_path, ["rate"], rows), tmp_path / "study.png"
    monkeypatch.setattr(sys, "argv", ["example", str(folder), "total_ms", str(picture), *options])
    (ax,) = runpy.run_path(str(Path(__file__).parents[2] / "scratch" / "plot_study.py"))["figure"].axes
    places = (ax.transData - ax.transAxes).transform([(1, 85), (54, 85)])
    assert places[:, 0] == pytest.approx([0.05, 0.95], abs=0.01)
    assert picture.read_bytes().startswith(b"\x89PNG")
