"""The page for a sweep."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd

from ncmi_analysis import plots
from ncmi_analysis.plots.sweeps import slant_height_in, x_values
from ncmi_analysis.report.figures import Layout, Panel, Plot
from ncmi_analysis.report.page import Page, Section, Table, cell, counted, warnings_of
from ncmi_analysis.sweep import Sweep

MOST_PANELS = 12
MOST_ROWS = 1000
_MOST_LINES = 8
_MOST_ERRORS, _MOST_WARNINGS = 5, 8
_UNFINISHED = "Runs that did not complete count with all that they sent in vain."
_MEASURES = {
    "slots": ("Slots", f"Slots in which a repair was sent. {_UNFINISHED}"),
    "cellular_repairs": ("Cellular repairs", f"Repairs sent by the base station. {_UNFINISHED}"),
    "cellular_airtime_ms": ("Cellular airtime", f"Subframes that the bearer used. {_UNFINISHED}"),
    "cellular_prb_ms": ("Spectrum", f"Resource blocks times subframes, broadcast and unicast. {_UNFINISHED}"),
    "wifi_energy_j": ("WiFi energy", "Mean over the devices."),
    "cellular_energy_j": ("Cellular energy", "Mean over the devices, with the radio's tail."),
    "tail_energy_j": ("Tail energy", "The part of the cellular energy that is spent waiting to fall idle."),
    "cellular_block_loss": ("Block loss", "The share of the bearer's blocks that a device lost."),
    "wifi_repairs": ("WiFi repairs", f"Repairs sent by the devices. {_UNFINISHED}"),
    "decode_delay_mean_ms": ("Delay", "Mean decoding delay."),
    "deadline_miss_ratio": ("Deadlines", "The share of packets decoded late or never."),
    "packets_dropped": ("Dropped packets", "Packets that were never decoded, summed over the devices."),
}
#: Each with what it is, what its difference from some scheme's is, and its unit.
_CHIEF_MEASURES = {
    "total_ms": (
        "Time until the last device has everything",
        "Each scheme's completion time less that of {} in the same run, over the runs that both completed. "
        "Below zero is faster.",
        " (ms)",
    ),
    "frames_shown_ratio": (
        "The share of frames that were whole in time, with all that they need",
        "Each scheme's share of frames shown less that of {} in the same run. Above zero is better.",
        "",
    ),
    "deadline_miss_ratio": (
        "The share of packets decoded late or never",
        "Each scheme's share of missed packets less that of {} in the same run. Below zero is better.",
        "",
    ),
}
_VIEWING = {
    "freezes": ("Freezes", "How often a device's picture stood still."),
    "freeze_ms": ("Frozen time", "How long a device's picture stood still in all."),
    "psnr_db": ("PSNR", "Of what was shown, against the source. Identical pictures count as 100 dB."),
}


def sweep_page(sweep: Sweep) -> Page:
    results = sweep.results
    points = len(results[list(sweep.keys)].drop_duplicates()) if sweep.keys else min(len(results), 1)
    facts = {"Simulations": f"{len(results):,}", "Schemes": ", ".join(sweep.schemes)}
    for key in sweep.keys:
        values = [cell(value) for value in results[key].unique().tolist()]
        facts[key] = "; ".join(values if len(values) <= 8 else [*values[:3], "…", values[-1]])
    headline = f"{counted(len(sweep.schemes), 'scheme')} at {counted(points, 'grid point')}."
    return Page("NCMI sweep", headline, facts, _cautions(sweep), _sections(sweep) if len(results) else [])


def _cautions(sweep: Sweep) -> list[str]:
    results, cautions = sweep.results, []
    # Dropping late packets is a result. A run in which a device got nothing at all has its warning.
    if incomplete := int((~results["completed"] & results["packets_dropped"].isna()).sum()):
        cautions.append(
            f"{incomplete:,} of {counted(len(results), 'simulation')} did not complete and so have no "
            "completion time or delay. A mean that leaves them out flatters its scheme: it has a hollow "
            "marker in the plots and a † in the tables."
        )
    errors = results["error"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
    for error, count in errors.head(_MOST_ERRORS).items():
        cautions.append(f"{counted(count, 'simulation')} failed and gave no result: {str(error)[:300]}")
    if rest := int(errors.iloc[_MOST_ERRORS:].sum()):
        cautions.append(f"{rest:,} more failed; results.csv has their errors.")
    kinds = sorted(warnings_of(results).groupby("warning", sort=False), key=lambda kind: -len(kind[1]))
    for warning, rows in kinds[:_MOST_WARNINGS]:
        cautions.append(f"In {counted(len(rows), 'simulation')}{_where(sweep, rows)}: {warning}.")
    if len(kinds) > _MOST_WARNINGS:
        cautions.append("The warnings column of results.csv has further kinds.")
    return cautions


def _where(sweep: Sweep, rows: pd.DataFrame) -> str:
    """The few values that these rows have, of each key of which the sweep has more."""
    parts = [
        f"{key} = {', '.join(map(cell, rows[key].unique().tolist()))}"
        for key in ("scheme", *sweep.keys)
        if rows[key].nunique() < min(sweep.results[key].nunique(), 7)
    ]
    return f" ({'; '.join(parts)})" if parts else ""


def _sections(sweep: Sweep) -> list[Section]:
    views = _views(sweep)
    shown = ""
    if len(views) > MOST_PANELS:
        shown = f" The plots show {MOST_PANELS} of {len(views):,} settings of the other keys."
    if _points_as_lines(sweep):
        for scheme in sweep.schemes:
            if own := sweep.varying(sweep.together, scheme):
                shown += f" In brackets after {scheme}: {', '.join(own)}."

    def figure(name: str, plot: Callable[..., pd.DataFrame], measure: str, data: pd.DataFrame) -> Plot:
        panels = [
            Panel(partial(plot, sweep=sweep, measure=measure, at=at), _title(at))
            for at in views[:MOST_PANELS]
        ]
        return Plot(name, name.replace("_", " "), panels, _layout(sweep, views), data)

    def means(measure: str, folded: str = "") -> list[Plot | Table]:
        data = sweep.means(measure)
        return [figure(measure, plots.plot_means, measure, data), _table(sweep, data, measure, folded)]

    chief = _chief_measure(sweep)
    meaning, difference, unit = _CHIEF_MEASURES[chief]
    text = f"{meaning}: the mean over runs, with Student's 95% interval."
    sections = [Section("Comparison", text + shown, means(chief))]
    if len(sweep.schemes) > 1:
        data = sweep.differences(chief)
        text = (
            f"{difference.format(sweep.schemes[0])} An interval that holds zero leaves the order open; "
            "intervals are not corrected for being many."
        )
        if _has_own_settings(sweep):
            text += _pairing(sweep)
        plot = figure(f"{chief}_differences", plots.plot_differences, chief, data)
        sections.append(Section("Paired differences", text, [plot, _table(sweep, data, f"difference{unit}")]))
    if not sweep.results["completed"].all():
        text = "The mean number of devices that finished."
        sections.append(Section("Completion", text, means("devices_completed", "Table")))
    for measure, (title, text) in (_VIEWING | _MEASURES).items():
        if measure != chief and sweep.results[measure].notna().any():
            sections.append(Section(title, text, means(measure, "Table")))
    return sections


def _chief_measure(sweep: Sweep) -> str:
    """What a page leads with. A stream that drops packets has no completion time to compare."""
    results = sweep.results
    if results["frames_shown_ratio"].notna().any():
        return "frames_shown_ratio"
    return "deadline_miss_ratio" if results["packets_dropped"].notna().any() else "total_ms"


def _pairing(sweep: Sweep) -> str:
    baseline = sweep.schemes[0]
    row = sweep.results[sweep.results["scheme"] == baseline].iloc[0]
    matched = sweep.varying(sweep.together, baseline)
    own = {key: row[key] for key in sweep.varying(sweep.together) if key not in matched}
    text = f" Schemes have settings of their own: {baseline} has {_title(own)} throughout." if own else ""
    if matched:
        text += f" A point has no difference unless {baseline} was run with its {', '.join(matched)}."
    return text


def _has_own_settings(sweep: Sweep) -> bool:
    """Whether some point runs only some of the schemes."""
    if not sweep.together:
        return False
    at_points = sweep.results.groupby(list(sweep.together), dropna=False)["scheme"].nunique()
    return bool((at_points < len(sweep.schemes)).any())


def _points_as_lines(sweep: Sweep) -> bool:
    """Schemes with settings of their own belong in one panel, against another key, if they are few enough."""
    lines = len(sweep.results[[*sweep.together, "scheme"]].drop_duplicates())
    others = sweep.varying(key for key in sweep.keys if key not in sweep.together)
    return _has_own_settings(sweep) and bool(others) and lines <= _MOST_LINES


def _x_keys(sweep: Sweep) -> tuple[str, ...]:
    """The keys for the x axis: a numeric one if there is one, with as many values as possible."""

    def merit(axis: tuple[str, ...]) -> tuple[bool, int]:
        values = x_values(sweep, sweep.results, axis)
        return values.nunique() > 1 and pd.api.types.is_numeric_dtype(values), values.nunique()

    return max(sweep.axes[_points_as_lines(sweep) :], key=merit, default=("scheme",))


def _views(sweep: Sweep) -> list[dict[str, object]]:
    """The values that the keys off the x axis have in each panel."""
    in_panel = (*_x_keys(sweep), *(sweep.together if _points_as_lines(sweep) else ()))
    if not (others := [key for key in sweep.keys if key not in in_panel]):
        return [{}]
    settings = sweep.results[others].drop_duplicates().itertuples(index=False)
    return [dict(zip(others, values, strict=True)) for values in settings]


def _title(at: dict[str, object]) -> str:
    return ", ".join(f"{key} = {cell(value)}" for key, value in at.items())


def _layout(sweep: Sweep, views: list[dict[str, object]]) -> Layout:
    labels = x_values(sweep, sweep.results, _x_keys(sweep)).drop_duplicates()
    slant_in = 0.0 if pd.api.types.is_numeric_dtype(labels) else slant_height_in(list(map(cell, labels)))
    columns = 1 if max(len(_title(at)) for at in views) > 55 else 2
    return Layout(2.3 if len(views) == 1 else 1.7, columns, left=0.7, bottom=0.42 + slant_in)


def _table(sweep: Sweep, data: pd.DataFrame, heading: str, folded: str = "") -> Table:
    counts = [name for name in ("runs", "incomplete", "failed") if name in data and data[name].any()]
    rows = []
    for row in data.head(MOST_ROWS).to_dict("records"):
        # Two digits of the interval's half width are all that the runs can tell.
        spread = (row["high"] - row["low"]) / 2
        scale = spread if spread > 1e-9 else abs(row["mean"]) / 100
        spec = f",.{min(max(1 - math.floor(math.log10(scale)), 0), 6) if scale > 0 else 0}f"
        mean = cell(row["mean"], spec) + (" †" if row["n"] < row["runs"] else "")
        interval = f"{row['low']:{spec}} to {row['high']:{spec}}" if row["n"] > 1 else "–"
        labels = [cell(row[name]) for name in (*sweep.keys, "scheme")]
        rows.append([*labels, mean, interval, *(cell(row[name], ",") for name in ("n", *counts))])
    notes = ["† Over only some of the runs."] if (data["n"] < data["runs"]).any() else []
    if len(data) > MOST_ROWS:
        notes.append(f"The first {MOST_ROWS:,} of {len(data):,} rows; the plot's CSV has all.")
    header = [*sweep.keys, "Scheme", f"Mean {heading}", "95% interval", "Averaged", *map(str.title, counts)]
    return Table(header, rows, len(sweep.keys) + 1, folded, " ".join(notes))
