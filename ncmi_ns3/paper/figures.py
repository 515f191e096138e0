"""The paper's two figures, one journal column wide. Series differ in marker and dashes, not only colour."""

import math
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

#: For each figure, the column on its x axis and that axis's label.
X_AXES = {
    "lost-packets": ("lost_packets", "Number of lost packets, $M$"),
    "loss-probability": ("loss", "Loss probability"),
}

_BASELINES = ("no-coding", "cellular-only", "local-only")
_LIMITS: dict[str, dict[str, Any]] = {
    "upper_instant": {"label": "Instant's bound (Thm 2)", "color": "#d55e00", "dashes": (6, 1.5, 1.5, 1.5)},
    "upper_batch": {"label": "Batch's bound (Thm 1)", "color": "#0072b2", "dashes": (5, 2)},
    "optimum": {"label": "Optimum", "color": "0.78", "linewidth": 3.5, "zorder": 1},
    "lower": {"label": "Lower bound (Prop. 1)", "color": "black", "dashes": (2, 1.5)},
}
# Batch and adaptive lie on the optimum, so their markers are shaped to show through each other.
_SCHEMES: dict[str, dict[str, Any]] = {
    "local-only": {"label": "Local only", "color": "#8f4f78", "marker": "D", "markerfacecolor": "white"},
    "cellular-only": {"label": "Cellular only", "color": "#9a6a00", "marker": "p", "markersize": 5},
    "no-coding": {"label": "No coding", "color": "0.35", "marker": "v"},
    "instant": {"label": "NCMI-Instant", "color": "#d55e00", "marker": "s"},
    "instant-plus": {"label": "Instant-plus", "color": "#007a5a", "marker": "^"},
    "batch": {
        "label": "NCMI-Batch",
        "color": "#0072b2",
        "marker": "o",
        "markersize": 6.5,
        "markerfacecolor": "none",
    },
    "adaptive": {"label": "Adaptive", "color": "black", "marker": "x", "markersize": 3.5, "linewidth": 0.5},
}
_OTHER_MARKERS = "*<>PXh"
_BARS: dict[str, Any] = {"fmt": "none", "elinewidth": 0.6, "capsize": 1.5, "zorder": 1.5}
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "legend.fontsize": 7,
    "lines.linewidth": 0.9,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "grid.linewidth": 0.5,
    # Publishers refuse matplotlib's default, Type 3 fonts.
    "pdf.fonttype": 42,
}


def save_figure(means: pd.DataFrame, name: str, folder: Path) -> None:
    """Write NAME.png and NAME.pdf from the rows of NAME.csv."""
    with matplotlib.rc_context(_STYLE):
        figure = draw_figure(means, name)
        figure.savefig(folder / f"{name}.png", dpi=300)
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def draw_figure(means: pd.DataFrame, name: str) -> Figure:
    """Above, the paper's plot. Below, the curves that it cannot tell apart, less the optimum."""
    column, x_label = X_AXES[name]
    means = means.astype({column: float})
    figure = Figure(figsize=(3.5, 5.4), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    handles = []
    for series, look in _looks(list(means["series"].unique())).items():
        rows = means[means["series"] == series]
        handles.append(_curve(above, rows[column], rows["mean"], rows["low"], rows["high"], look))
        if series not in _BASELINES:
            _curve(below, rows[column], rows["excess"], rows["excess_low"], rows["excess_high"], look)
    above.set_ylabel("Completion time, $T$ (slots)")
    above.set_ylim(bottom=0)
    above.locator_params("y", steps=(1, 2, 5, 10), nbins=7)
    below.set_ylabel("$T$ − optimum (slots)")
    below.set_xlabel(x_label)
    below.set_xticks(means[column].unique())
    figure.align_ylabels()
    handles.append(below.errorbar(math.nan, math.nan, 1, ecolor="black", label="95% interval", **_BARS))
    figure.legend(handles=handles, loc="outside upper center", ncols=2, frameon=False, handlelength=3.2)
    return figure


def _looks(present: list[str]) -> dict[str, dict[str, Any]]:
    """The schemes first, and within each kind from the slowest down, as the curves lie."""
    own = [series for series in present if series not in _SCHEMES and series not in _LIMITS]
    others = {
        series: {"label": series, "color": "#5b3f9e", "marker": marker, "markersize": 5.5}
        for series, marker in zip(own, cycle(_OTHER_MARKERS))
    }
    return {series: look for series, look in (_SCHEMES | others | _LIMITS).items() if series in present}


def _curve(ax: Axes, x: pd.Series, mean: pd.Series, low: pd.Series, high: pd.Series, look: Any) -> Any:
    bars = (mean - low, high - mean)
    ax.errorbar(x, mean, bars, ecolor=look["color"], **_BARS)
    return ax.plot(x, mean, **look)[0]
