"""Plots of a sweep: a measure against one swept key."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ncmi_analysis.plots.style import INK, Look, legend, literal, say, stroke
from ncmi_analysis.sweep import Sweep

_MOST_TICKS = 8


def plot_means(
    ax: Axes, sweep: Sweep, measure: str = "total_ms", *, at: Mapping[str, object] | None = None
) -> pd.DataFrame:
    """Each scheme's mean with its 95% interval. A hollow marker is a mean that leaves out some runs.

    ``at`` gives a value to all swept keys but one, which goes on the x axis. The keys of
    ``sweep.points`` count as one; if they are left free beside another, each point gets its own lines.
    """
    ax.set_ylabel(measure)
    return _plot_intervals(ax, sweep, sweep.means(measure), at or {})


def plot_differences(
    ax: Axes,
    sweep: Sweep,
    measure: str = "total_ms",
    *,
    baseline: str | None = None,
    at: Mapping[str, object] | None = None,
) -> pd.DataFrame:
    """Like ``plot_means``, for the paired difference from the ``baseline`` scheme, by default the first."""
    table = sweep.differences(measure, baseline)
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set_ylabel(f"{measure} − {literal(baseline or sweep.schemes[0])}'s")
    return _plot_intervals(ax, sweep, table, at or {})


def _plot_intervals(ax: Axes, sweep: Sweep, table: pd.DataFrame, at: Mapping[str, object]) -> pd.DataFrame:
    free = [keys for axis in sweep.axes if (keys := [key for key in axis if key not in at])]
    by_line = free.pop(0) if len(free) == 2 and free[0][0] in sweep.together else []
    if len(free) > 1 or not set(at) <= set(sweep.keys):
        raise ValueError(f"at has {list(at)}; it must have all but one of {list(sweep.keys)}")
    for key, value in at.items():
        table = table[table[key].isna() if value is pd.NA else table[key] == value]

    x, is_numeric = _x_axis(ax, x_values(sweep, table, free[0] if free else ["scheme"]))
    lines = _line_names(sweep, table, by_line)
    # A line keeps its look from plot to plot.
    every_line = list(_line_names(sweep, sweep.results, by_line).unique())
    names = list(lines.unique())
    entries: dict[str, Artist] = {}
    for position, name in enumerate(names):
        look = Look.of(every_line.index(name))
        shift = 0 if is_numeric or not free else 0.5 * (position - (len(names) - 1) / 2) / len(names)
        rows = table.assign(x=x + shift)[lines == name].sort_values("x")
        dashes = look.dashes if is_numeric else ""
        ax.vlines(rows["x"], rows["low"], rows["high"], color=look.colour, linewidth=1.2)
        (entries[literal(name)],) = ax.plot(
            rows["x"], rows["mean"], color=look.colour, linestyle=dashes, marker=look.marker, markersize=4.5
        )
        partial = rows[rows["n"] < rows["runs"]]
        ax.plot(partial["x"], partial["mean"], look.marker, color=look.colour, markerfacecolor="white")
    if (table["n"] < table["runs"]).any():
        entries["leaves out some runs"] = stroke(INK, marker="o", markerfacecolor="white", linestyle="")
    if table["mean"].isna().all():
        say(ax, "No run has this measure")
    legend(ax, entries)
    return table.reset_index(drop=True)


def x_values(sweep: Sweep, table: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    """Each row's place along these keys, as a named column. Several that vary give a list of their values."""
    shown = sweep.varying(keys) or keys[:1]
    return table[shown[0]] if len(shown) == 1 else _joined(table, shown).rename(", ".join(shown))


def _joined(table: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    texts = table[list(keys)].astype("string").fillna("unset")
    return pd.Series([", ".join(row) for row in texts.itertuples(index=False)], table.index, "string")


def _line_names(sweep: Sweep, table: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    """Each row's scheme, with the values that tell its points apart."""
    names = table["scheme"].astype("string")
    for scheme in names.unique():
        if own := sweep.varying(keys, scheme):
            names = names.mask(table["scheme"] == scheme, f"{scheme} (" + _joined(table, own) + ")")
    return names


def slant_height_in(labels: list[str]) -> float:
    """The extra height that text values take on the x axis when they are too crowded to lie flat."""
    longest = max((len(literal(label)) for label in labels), default=0)
    return 0.035 * longest if longest * len(labels) > 45 else 0.0


def _x_axis(ax: Axes, column: pd.Series) -> tuple[np.ndarray, bool]:
    """Set the axis up for all of a key's values, even those without a mean, and place each row on it."""
    ax.set_xlabel(literal(column.name, 70))
    if pd.api.types.is_numeric_dtype(column) and len(column):
        x = column.to_numpy(float)
        values = np.unique(x)
        if len(values) <= _MOST_TICKS and np.diff(values).min(initial=np.inf) > np.ptp(values) / 12:
            ax.set_xticks(values)
        else:
            ax.xaxis.set_major_locator(MaxNLocator(6))
        # Not set_xlim, whose fixed margins would go below 0 if the caller then chose a logarithmic scale.
        ax.update_datalim(np.column_stack([values, values]), updatey=False)
        ax.autoscale(axis="x")
        return x, True
    codes, distinct = pd.factorize(column.astype("string").fillna("unset"))
    labels = [literal(value) for value in distinct]
    slanted = slant_height_in(labels) > 0
    ax.set_xticks(range(len(labels)), labels, rotation=30 * slanted, ha="right" if slanted else "center")
    ax.set_xlim(-0.5, max(len(labels), 1) - 0.5)
    return codes.astype(float), False
