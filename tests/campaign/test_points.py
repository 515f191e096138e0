"""``sweep.points``: settings that go together."""

import pytest
from matplotlib.figure import Figure

from ncmi_analysis import load_sweep, plots
from ncmi_ns3 import InputError, Scenario, simulate, sweep
from ncmi_ns3.campaign.grid import make_grid
from tests.campaign.helpers import SMALL, small

OWN = [
    {"schemes": ["batch"], "cellular.mcs": 12},
    {"schemes": "cellular-only", "cellular": {"mcs": 4}, "content.generation": 4},
]


def test_points_multiply_the_other_keys_and_show_what_they_leave_alone():
    points = [{"cellular.mcs": 4}, {"Content": {"Generation": 8}}]
    grid = make_grid(Scenario(cellular={"mcs": 9}, sweep={"devices.count": [2, 3], "points": points}))
    assert grid.keys == ["cellular.mcs", "content.generation", "devices.count"]
    cells = [tuple(point.cells.values()) for point in grid.points]
    assert cells == [(4, 32, 2), (4, 32, 3), (9, 8, 2), (9, 8, 3)]


def test_points_that_differ_only_in_their_schemes_are_one():
    (point,) = make_grid(Scenario(sweep={"points": [{"schemes": "instant"}, {"schemes": "batch"}]})).points
    assert point.schemes == ("instant", "batch")


def test_a_points_file_is_found_beside_the_scenario(tmp_path):
    (tmp_path / "clip").write_bytes(b"x")
    (tmp_path / "s.toml").write_text('[[sweep.points]]\ncontent.file = "clip"\n')
    (point,) = make_grid(Scenario.load(tmp_path / "s.toml")).points
    assert point.content.path == tmp_path / "clip"


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ({"points": []}, "expected a list of one or more"),
        ({"points": [3]}, "entry 1: 3: expected a table"),
        ({"points": [{}, {"celular.mcs": 3}]}, "entry 2: .*did you mean cellular.mcs"),
        ({"points": [{"runs": 3}]}, "same for all points"),
        ({"points": [{"cellular.mcs": 3}], "cellular.mcs": [4]}, "in one place"),
        ({"points": [{"cellular.mcs": 28}]}, "at cellular.mcs = 28"),
        ({"points": [{}, {"schemes": "batch"}]}, "comes up twice"),
        ({"points": [{"schemes": "bacth"}]}, "did you mean 'batch'"),
    ],
)
def test_bad_points_are_refused(table, fault):
    with pytest.raises(InputError, match=fault):
        sweep(small(table))


def test_schemes_with_their_own_settings_resume_grow_and_are_paired(pool, tmp_path):
    table = {"runs": 2, "devices.count": [2, 3], "points": OWN}
    rows = sweep(small(table), tmp_path, report=False)
    assert pool.submitted == len(rows) == 8
    alone = SMALL.with_values({**OWN[1], "cellular": {"mcs": 4, "loss": 0.4}, "run": 2})
    assert rows["total_ms"].iloc[-1] == simulate(alone).rows[0]["total_ms"]

    results = load_sweep(tmp_path)
    times = rows.groupby(["scheme", "devices.count"])["total_ms"].mean()
    assert results.means()["mean"].tolist() == pytest.approx(times.tolist())
    assert results.differences()["mean"].tolist() == pytest.approx(
        list(times["cellular-only"] - times["batch"])
    )

    more = [{"schemes": "batch", "cellular.mcs": 4}, {"schemes": "instant", "cellular.mcs": 8}]
    rows = sweep(small(table | {"points": OWN + more}), tmp_path, report=False)
    assert pool.submitted == len(rows) == 16
    # The baseline now has two rates, so each row is paired at its own, or not at all.
    results = load_sweep(tmp_path)
    times = rows[rows["cellular.mcs"] == 4].groupby(["scheme", "devices.count"])["total_ms"].mean()
    differences = results.differences()
    assert differences["n"].tolist() == [2, 2, 0, 0]
    assert differences["mean"][:2].tolist() == pytest.approx(list(times["cellular-only"] - times["batch"]))

    ax = Figure().subplots()
    plots.plot_means(ax, results)
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert names == ["batch (12)", "cellular-only", "batch (4)", "instant"]
    ax = Figure().subplots()
    plots.plot_means(ax, results, at={"devices.count": 2})
    assert [label.get_text() for label in ax.get_xticklabels()] == ["12, 32", "4, 4", "4, 32", "8, 32"]
