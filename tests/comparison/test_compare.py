"""``compare()`` on made-up rows."""

import contextlib
import warnings

import pandas as pd
import pytest

from ncmi_analysis import load_comparison
from ncmi_ns3 import InputError, Scenario, sweep
from tests.comparison.helpers import bowl, contest, quietly

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@contextlib.contextmanager
def warned():
    lines = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield lines
    lines += [str(warning.message) for warning in caught]


def test_each_is_tuned_at_each_point_and_reported_on_other_runs(made_up, tmp_path):
    table = quietly(contest({"sweep.devices.count": [2, 3]}, measures=["total_ms"]), tmp_path)
    assert list(table) == [
        *("devices.count", "contender", "measure", "mean", "low", "high", "ratio", "ratio_low", "ratio_high"),
        *("runs", "served", "cellular.mcs"),
    ]
    spectrum = table[table["measure"] == "cellular_prb_ms"]
    assert spectrum[["devices.count", "contender", "cellular.mcs"]].values.tolist() == [
        [count, *chosen] for count in (2, 3) for chosen in (("fec", 8), ("batch", 16))
    ]
    fec, batch = (
        sum(bowl(Scenario(cellular={"mcs": mcs}), scheme, run)["cellular_prb_ms"] for run in range(1, 7)) / 6
        for scheme, mcs in (("fec", 8), ("batch", 16))
    )
    row = spectrum.iloc[1]
    assert row[["mean", "ratio", "runs", "served"]].tolist() == pytest.approx([batch, batch / fec, 6, 1])
    # The luck that both share is in a mean's interval, and not in the paired one.
    assert row["high"] / row["low"] > 1.3 > 1.1 > row["ratio_high"] / row["ratio_low"]
    untuned = {job.run for job in made_up.jobs if job.scenario.cellular.mcs == 12}
    assert set(load_comparison(tmp_path).results["run"]) == set(range(1, 7))
    assert len(untuned) == 4
    assert untuned.isdisjoint(range(1, 7))


def test_tuning_steps_aside_for_reported_runs_whatever_their_numbers(made_up):
    quietly(contest({"run": 1_000_002}))
    assert {job.run for job in made_up.jobs if job.scenario.cellular.mcs == 12} == {
        *(1_000_001, 1_000_008, 1_000_009, 1_000_010)
    }


def test_more_runs_reuse_the_tuning_and_what_a_folder_holds_changes_no_table(made_up, tmp_path):
    quietly(contest(tuning_runs=9), tmp_path / "used")
    quietly(contest(), tmp_path / "used")
    made_up.jobs.clear()
    quietly(contest({"sweep.runs": 8}), tmp_path / "used")
    assert sorted(job.run for job in made_up.jobs) == [7, 7, 8, 8]
    quietly(contest({"sweep.runs": 8}), tmp_path / "new")
    for name in ("comparison.csv", "tuning.csv", "results.csv"):
        assert (tmp_path / "used" / name).read_bytes() == (tmp_path / "new" / name).read_bytes()


def test_a_key_is_tuned_only_where_it_acts_and_is_left_open(made_up):
    contenders = {
        "unicast": {},
        "fec": {},
        "Fixed": {"scheme": "batch", "set": {"cellular.mcs": 4}},
        "Own": {"scheme": "batch", "tune": {"cellular.mcs": [24, 10, 15]}},
    }
    scenario = contest({"compare.tune.fec.overhead": [0.0, 0.2]}, contenders=contenders, baseline="Fixed")
    table = quietly(scenario).set_index("contender")
    assert table["cellular.mcs"].dropna().to_dict() == {"fec": 8, "Own": 15}
    assert table["fec.overhead"].dropna().to_dict() == {"fec": 0}
    assert table["ratio"]["Own"] == pytest.approx((1 + 1 / 50) / (1 + 12**2 / 50), rel=0.01)
    assert sum(job.scheme.name == "unicast" for job in made_up.jobs) == 6


def test_a_best_value_at_the_edge_is_warned_of_unless_the_key_ends_there(made_up):
    with warned() as lines:
        quietly(contest({"sweep.devices.count": [2, 3]}, tune={"cellular.mcs": [8, 10, 12]}))
    assert [line.partition("; ")[0] for line in lines] == [
        "the best cellular.mcs for fec is 8, the lowest of its list",
        "the best cellular.mcs for batch is 12, the highest of its list",
    ]
    assert "at 2 of 2 points" in lines[0]
    made_up.model = lambda scenario, *_: {"cellular_prb_ms": 100 - scenario.cellular.mcs}
    assert set(quietly(contest(tune={"cellular.mcs": [20, 24]}))["cellular.mcs"]) == {24}
    quietly(contest(tune={"cellular.power_dbm": [30, 40]}))  # which makes no difference here


def test_settings_that_do_nothing_are_warned_of(made_up):
    own = {"set": {"fec.overhead": 0.5}, "tune": {"devices.doppler_hz": [1, 2]}}
    with warned() as lines:
        quietly(contest(tune={"wifi.background_stations": [1, 2]}, contenders={"batch": own}))
    starts = ["schemes lists fec", "compare.tune.wifi.background_stations has no effect"]
    starts += ["batch is not tuned in devices.doppler_hz", "for batch, fec.overhead has no effect"]
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts


def test_runs_that_fail_or_do_not_complete_are_counted_and_told(made_up):
    def model(scenario, scheme, run):
        if scheme == "batch" and (run == 1 or scenario.cellular.mcs == 4):
            return "it broke"
        unfinished = {"completed": False, "devices_completed": 3, "total_ms": None}
        return bowl(scenario, scheme, run) | (unfinished if (scheme, run) == ("batch", 2) else {})

    made_up.model = model
    with warned() as lines:
        table = quietly(contest(measures=["total_ms"]))
    assert table["runs"].tolist() == [6, 6, 5, 4]
    assert table["served"].tolist() == pytest.approx([1, 1, 23 / 30, 23 / 30])
    assert lines[0].endswith("rows have no result; the first: it broke")
    assert "tuning" in lines[1]
    assert lines[3] == "total_ms of batch leaves out 2 of 6 runs, which have none"


def test_a_geometric_mean_is_reported_if_asked_for(made_up):
    made_up.model = lambda _, scheme, run: {"cellular_prb_ms": 2**run * len(scheme), "wifi_repairs": run - 1}
    with warned() as lines:
        table = quietly(contest(tune={}, mean="geometric", measures=["wifi_repairs"]))
    assert table["mean"][0] == pytest.approx(3 * 2**3.5)
    assert pd.isna(table["mean"][1])
    assert "wifi_repairs has no geometric mean for fec" in lines[0]


def test_a_sweep_and_a_comparison_do_not_share_a_folder(made_up, tmp_path, ncmi):
    quietly(contest(), tmp_path)
    with pytest.raises(InputError, match="holds a comparison"), pytest.warns(UserWarning, match="no effect"):
        sweep(contest(), tmp_path)
    assert ncmi("sweep", "--export", "--out", tmp_path)[0] == 2
    assert load_comparison(tmp_path).baseline == "fec"


@pytest.mark.parametrize(
    ("assignment", "fault"),
    [
        ("compare.minimize=total_ms", "compare.minimize: no such key; expected one of baseline, minimise"),
        ("compare.maximise=scheme", "compare.maximise has 'scheme'; expected a column"),
        ("compare={minimise='slots', maximise='slots'}", "both given"),
        ("compare.baseline=instant", "expected a contender: fec, batch"),
        ("compare.mean=median", "compare.mean = 'median'"),
        ("compare.tuning_runs=0", "compare.tuning_runs = 0"),
        ("compare.tune.cellular.mcs=8", "compare.tune.cellular.mcs = 8: expected a list"),
        ("compare.tune.cellular.mcs=[8, 99]", "compare, fec, at"),
        ("compare.tune.cellular.mcs=[8, 8]", "cellular.mcs = 8 comes up twice"),
        ("compare.tune.cellular.msc=[8]", "did you mean cellular.mcs"),
        ("compare.tune.parameters.batch.x=[1]", "no such parameter"),
        ("compare.tune.seed=[1, 2]", "all contenders share it"),
        (
            f"compare.tune.wifi.loss={[n / 2000 for n in range(2000)]}",
            "choices over the grid; at most 10,000",
        ),
        ("compare.contenders.mine={}", "compare.contenders.mine.scheme: there is no scheme 'mine'"),
        ("compare.contenders.batch=1", "expected a table"),
        (
            "compare.contenders.batch={set={'cellular.mcs'=1}, tune={'cellular.mcs'=[1]}}",
            "both set and tuned",
        ),
        ("compare.contenders={' x'={scheme='fec'}}", "no space at either end"),
        ("sweep.cellular.mcs=[4, 8]", "cellular.mcs is swept"),
        ("sweep.precision=0.1", "does not apply to a comparison"),
        ("sweep.points=[{schemes='fec'}]", "name its contenders"),
        ("cellular.mcs=8", "every contender sets or tunes it"),
        ("repair.coordination=genie", "scheme 'fec'"),
    ],
    ids=lambda text: text[:40],
)
@pytest.mark.filterwarnings("default::UserWarning")
def test_bad_input_is_one_line_and_makes_no_folder(ncmi, made_up, tmp_path, assignment, fault):
    (tmp_path / "s.toml").write_text(contest().to_toml())
    status, out, err = ncmi("compare", tmp_path / "s.toml", "--set", assignment, "--out", tmp_path / "out")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert fault in err
    assert not (tmp_path / "out").exists()


def test_a_point_runs_only_the_contenders_that_it_names_and_the_baseline(made_up, tmp_path):
    points = [{"devices.count": 2}, {"devices.count": 3, "Contenders": ["instant"]}]
    values = {"schemes": ["fec", "batch", "instant"], "sweep.points": points, "sweep.wifi.loss": [0.0, 0.1]}
    table = quietly(contest(values), tmp_path / "first", report=True)
    assert table.groupby("devices.count")["contender"].agg(" ".join).to_dict() == {
        2: "fec batch instant fec batch instant",
        3: "fec instant fec instant",
    }
    assert {job.scenario.devices.count for job in made_up.jobs if job.scheme.name == "batch"} == {2}
    pd.testing.assert_frame_equal(quietly(tmp_path / "first/scenario.toml"), table)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["bacth"], "entry 1: contenders has 'bacth'; expected some of fec, batch"),
        ("batch", "entry 1: contenders = 'batch': expected a list"),
        (["fec"], "no entry has batch among its contenders"),
    ],
)
def test_a_points_contenders_are_checked(made_up, names, cause):
    with pytest.raises(InputError, match=cause):
        quietly(contest({"sweep.points": [{"devices.count": 2, "contenders": names}]}))


@pytest.mark.parametrize(("coverage", "leavers", "mcs"), [(1, 0, 0), (0.95, 0, 1), (0.9, 0, 2), (0.9, 10, 1)])
def test_the_cheapest_choice_that_meets_the_coverage_wins(made_up, coverage, leavers, mcs):
    def model(scenario, *_):
        """Each step of MCS is cheaper, and loses one more of the 20 devices."""
        lost = scenario.cellular.mcs
        return {"cellular_prb_ms": 100 - lost, "devices_completed": 20 - leavers - lost}

    made_up.model = model
    crowd = {"devices.count": 20, "devices.leaves": [{"device": it, "at_ms": 1} for it in range(leavers)]}
    table = quietly(contest(crowd, tune={"cellular.mcs": [0, 1, 2, 3, 4]}, coverage=coverage))
    assert set(table["cellular.mcs"]) == {mcs}
