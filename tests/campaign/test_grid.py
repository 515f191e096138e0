import numpy as np
import pytest

from ncmi_ns3 import InputError, Scenario, sweep
from ncmi_ns3.campaign.grid import make_grid
from ncmi_ns3.scenario import parse_assignments
from tests.campaign.helpers import small


def test_the_last_key_changes_fastest_and_runs_count_from_the_scenarios():
    grid = make_grid(
        Scenario(run=7, sweep={"runs": 2, "cellular.mcs": [9, 4], "devices": {"count": range(2, 4)}})
    )
    assert grid.keys == ["cellular.mcs", "devices.count"]
    assert [tuple(point.cells.values()) for point in grid.points] == [(9, 2), (9, 3), (4, 2), (4, 3)]
    assert list(grid.runs) == [7, 8]


def test_a_point_is_the_same_however_it_is_written():
    def ids(**values):
        return [point.id for point in make_grid(Scenario(**values)).points]

    swept = ids(sweep={"cellular.loss": [0, 0.5], "devices.radius_m": [10]})
    assert swept == ids(schemes="no-coding", run=3, sweep={"Cellular.Loss": np.linspace(0, 0.5, 2)})
    assert swept[1:] == ids(cellular={"loss": 0.5})
    assert len({*swept, *ids(), *ids(seed=2), *ids(attributes={"ns3::WifiPhy::RxGain": 1})}) == 5


def test_what_follows_from_a_swept_value_is_worked_out_for_each_point():
    grid = make_grid(Scenario(sweep={"wifi.standard": ["802.11g", "802.11n"]}))
    assert [point.scenario.wifi.rate_mbps for point in grid.points] == [24, 26]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("cellular.wants", [[0, 1], [], [2]]),
        ("devices.leaves", [{"device": 1, "at_ms": 1e-05}]),
        ("devices.positions_m", [[1.5, -2]]),
        ("repair.pacing", "slotted"),
    ],
)
def test_a_cell_is_what_set_takes(key, value):
    (point,) = make_grid(Scenario(sweep={key: [value]})).points
    again = Scenario().with_values(parse_assignments([f"{key}={point.cells[key]}"]))
    assert again.to_toml() == point.scenario.to_toml()


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ({"celular.mcs": [1]}, "did you mean cellular.mcs"),
        ({"run_s": 3}, "did you mean runs"),
        ({"cellular.mcs": 10}, "expected a list of one or more"),
        ({"cellular.mcs": []}, "expected a list of one or more"),
        ({"cellular.mcs": [10, 28]}, "at cellular.mcs = 28"),
        ({"cellular.mcs": [10, 10]}, "comes up twice"),
        ({"devices.radius_m": [10, 10.0]}, "comes up twice"),
        ({"schemes": ["bacth"]}, "did you mean 'batch'"),
        ({"runs": 0}, "sweep.runs = 0"),
        ({"runs": 2.5}, "whole number"),
        ({"run": [1, 1]}, "listed twice"),
        ({"run": [1], "runs": 2}, "neither sweep.runs"),
        ({"runs": 600_000}, "at most 1,000,000 rows"),
        ({"seed": range(1, 10**12)}, "at most 10,000 values"),
        ({"seed": range(1, 1000), "cellular.mcs": range(20)}, "19,980 points"),
        ({"max_runs": 50}, "needs sweep.precision"),
        ({"precision": 5}, "sweep.precision = 5"),
        ({"precision": 0.1, "runs": 2}, "at least 5"),
        ({"precision": 0.1, "precision_of": "scheme"}, "expected one of"),
        ({"time_limit_s": float("nan")}, "sweep.time_limit_s"),
        ({"traces": True, "content.packets": [100_000]}, "trace such a run with ncmi run"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_written(tmp_path, table, fault):
    with pytest.raises(InputError, match=fault) as raised:
        sweep(small(table), tmp_path / "out")
    assert "\n" not in str(raised.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("workers", "fault"),
    [
        ({"jobs": 0}, "from 1 to"),
        ({"jobs": 1.5}, "whole number"),
        ({"jobs": 1, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"scheduler": " "}, "expected an address"),
    ],
)
def test_bad_workers_are_refused(workers, fault):
    with pytest.raises(InputError, match=fault):
        sweep(small({"runs": 1}), **workers)
