import math
from statistics import fmean

import pandas as pd
import pytest

from ncmi_ns3.cli.paper import USUAL_TRIALS
from ncmi_ns3.errors import InputError, SimulationError
from ncmi_ns3.paper.cases import POINTS, Point, draw_case
from ncmi_ns3.paper.engines import in_ns3
from ncmi_ns3.paper.figures import draw_figure
from ncmi_ns3.paper.study import Study, play_cases, summarise
from ncmi_ns3.schemes import Scheme, register_scheme, registry
from ncmi_ns3.schemes.registry import BUILT_IN

BOUNDS = ["lower", "optimum", "upper_batch", "upper_instant"]
# From an independent implementation of the slot model, over 4,000 cases for each of POINTS.
KNOWN_MEANS = {
    "lower": [3.44, 6.09, 8.71, 11.28, 13.87, 3.95, 5.17, 6.74, 8.43, 12.01],
    "optimum": [3.44, 6.10, 8.72, 11.31, 13.91, 3.95, 5.18, 6.77, 8.54, 12.05],
    "upper_batch": [3.50, 6.33, 9.18, 12.03, 14.93, 4.01, 5.36, 7.28, 9.66, 12.78],
    "upper_instant": [3.61, 6.52, 9.42, 12.30, 15.21, 4.01, 5.45, 7.66, 10.26, 12.95],
    "instant": [3.58, 6.38, 9.13, 11.83, 14.56, 3.99, 5.35, 7.35, 9.40, 12.06],
    "cellular-only": [6.38, 11.69, 16.91, 22.07, 27.25, 7.41, 9.85, 12.97, 16.37, 19.40],
}


@pytest.fixture(scope="module")
def few_cases():
    return play_cases(Study("slots", 3))


def test_the_means_are_those_of_an_independent_implementation():
    cases = play_cases(Study("slots", USUAL_TRIALS["slots"], schemes=("instant",)))
    # Playing it would take longer than all the rest, and the theory's tests show that it takes max |W_n|.
    cases["cellular-only"] = [max(lost.count(",") + 1 for lost in text.split(";")) for text in cases["wants"]]
    means = summarise(cases)
    for series, known in KNOWN_MEANS.items():
        assert list(means[means["series"] == series]["mean"]) == pytest.approx(known, rel=0.03), series


def test_the_two_engines_agree_case_by_case():
    pd.testing.assert_frame_equal(play_cases(Study("ns3", 2)), play_cases(Study("slots", 2)))


def test_a_case_has_as_many_lost_packets_as_its_point_says():
    for point in POINTS:
        wants = draw_case(point, 0, seed=5).wants
        assert (len(wants), set().union(*wants)) == (5, set(range(point.lost_packets)))
    # Given that one of five lost a packet, each did with probability p / (1 - (1 - p)^5).
    lost = [len(packets) for trial in range(300) for packets in draw_case(Point(20, 0.1), trial, 1).wants]
    assert fmean(lost) == pytest.approx(20 * 0.1 / (1 - 0.9**5), rel=0.02)


def test_more_trials_add_cases_and_another_seed_changes_them(few_cases):
    fewer, other = (play_cases(Study("slots", 2, seed, ("instant",)))["wants"] for seed in (1, 2))
    assert list(fewer) == list(few_cases[few_cases["trial"] < 2]["wants"])
    assert set(fewer).isdisjoint(other)


def test_intervals_are_students(few_cases):
    row = summarise(few_cases[:3].assign(optimum=[3, 4, 8], batch=[4, 5, 9])).set_index("series").loc["batch"]
    half_width = 4.3027 * math.sqrt(7 / 3)  # t(0.975; 2) from a table, and the variance is 7
    assert (row["trials"], row["mean"]) == (3, 6)
    assert (row["low"], row["high"]) == pytest.approx((6 - half_width, 6 + half_width), abs=1e-3)
    assert (row["excess"], row["excess_low"], row["excess_high"]) == (1, 1, 1)


@pytest.mark.parametrize(
    ("name", "x"), [("lost-packets", [10, 20, 30, 40, 50]), ("loss-probability", [0.1, 0.3, 0.5, 0.7, 0.9])]
)
def test_a_figure_shows_its_table_and_needs_no_colour(few_cases, name, x):
    means = summarise(few_cases.assign(mine=few_cases["batch"] + 1, yours=few_cases["batch"] + 2))
    means = means[means["figure"] == name]
    figure = draw_figure(means, name)
    above = figure.axes[0]
    curves = {line.get_label(): line for line in above.lines if not line.get_label().startswith("_")}

    assert len(curves) == len(BUILT_IN) + len(BOUNDS) + 2
    assert {text.get_text() for text in figure.legends[0].texts} == {*curves, "95% interval"}
    for label, series in (("NCMI-Instant", "instant"), ("Optimum", "optimum"), ("mine", "mine")):
        assert list(curves[label].get_xdata()) == x
        assert list(curves[label].get_ydata()) == list(means[means["series"] == series]["mean"])
    bars = sorted((low[1], high[1]) for bars in above.collections for low, high in bars.get_segments())
    assert pd.DataFrame(bars).to_numpy() == pytest.approx(
        means.sort_values(["low", "high"])[["low", "high"]].to_numpy()
    )

    assert {label for label, line in curves.items() if line.is_dashed()} == {
        label for label in curves if "bound" in label
    }
    markers = [line.get_marker() for line in curves.values() if line.get_marker() != "None"]
    assert len(set(markers)) == len(BUILT_IN) + 2


def test_schemes_that_cannot_be_plotted(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    register_scheme(type("Best", (Scheme,), {"name": "optimum"}))
    with pytest.raises(InputError, match="'optimum': that name is another column"):
        Study("slots", 2, schemes=("optimum",))
    register_scheme(type("Idle", (Scheme,), {"name": "idle"}))
    with pytest.raises(SimulationError, match="'idle' did not finish in ns-3"):
        in_ns3(draw_case(POINTS[0], 0, 1), ["idle"])
