"""Draw the figure of when.toml or rests_on.toml from the folder that `ncmi compare` wrote.

python scratch/findings/draw.py {when,rests-on} FOLDER PICTURE.png
"""

import argparse
import json

from matplotlib.figure import Figure

from ncmi_analysis import load_comparison

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#52606d"
CELLS = {"macro": "LTE", "macro-5g": "5G"}
LINES = {"fec-local": ("Phones cooperate", BLUE), "multicast": ("5G multicast, no cooperation", ORANGE)}
# The points of rests_on.toml, in its order.
CHANGES = (
    "As the preset has it",
    *("Groups of 1 m radius, not 10", "Groups of 50 m radius"),
    *("Shadowing of 4 dB, not 8", "Shadowing of 12 dB"),
    *("No walls, not 20 dB", "Walls of 30 dB"),
    *("Other cells' load of 0.1, not 0.5", "Other cells' load of 1"),
    *("File of 16 KiB, not 128", "File of 512 KiB"),
    "One phone of each group leaves",
    "Phones of 2012",
    "All within 500 m, not 866",
    "Other cells broadcast too",
)
RATIOS = {
    "cellular_prb_ms": "Spectrum",
    "reserved_prb_ms": "Spectrum,\nin whole periods",
    "finishers_ms": "Time",
    "energy_j": "Energy",
}


def draw_when(table):
    """Spectrum against the share of 20 phones that stand alone."""
    sizes = table["devices.group_sizes"].map(json.loads)
    table = table.assign(phones=sizes.map(sum), alone=sizes.map(lambda it: 100 * it.count(1) / sum(it)))
    table = table.query("phones == 20 and measure == 'cellular_prb_ms'").sort_values("alone")
    figure = Figure(figsize=(8, 3.3), layout="constrained")
    for ax, (preset, cell) in zip(figure.subplots(1, 2, sharey=True), CELLS.items(), strict=True):
        ax.axhline(1, color=GREY, linewidth=1)
        ax.text(0, 1.02, "Broadcast, no cooperation", color=GREY, va="bottom")
        for contender, (label, colour) in LINES.items():
            rows = table[(table["preset"] == preset) & (table["contender"] == contender)]
            if len(rows):
                ax.plot(rows["alone"], rows["ratio"], "o-", color=colour, label=label)
                ax.fill_between(
                    rows["alone"], rows["ratio_low"], rows["ratio_high"], color=colour, alpha=0.15, lw=0
                )
        ax.legend(loc="lower right", frameon=False, labelcolor="linecolor")
        ax.set(title=cell, xlabel="Phones that stand alone (%)", xticks=range(0, 101, 25), ylim=(0, 1.25))
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Spectrum over the broadcast's")
    return figure


def draw_rests_on(table):
    """A row for each change of setting, and a panel for each measure."""
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    axes = figure.subplots(1, len(RATIOS), sharex=True, sharey=True)
    for ax, (measure, title) in zip(axes, RATIOS.items(), strict=True):
        rows = table[(table["contender"] == "fec-local") & (table["measure"] == measure)]
        colours = [ORANGE if high >= 1 else BLUE for high in rows["ratio_high"]]
        ax.axvline(1, color=GREY, linewidth=1)
        ax.axvline(rows["ratio"].iloc[0], color=GREY, linewidth=0.6, linestyle=":")
        ax.hlines(CHANGES, rows["ratio_low"], rows["ratio_high"], colours)
        ax.scatter(rows["ratio"], CHANGES, color=colours, s=22, zorder=3)
        ax.set(title=title, xlim=(0, 1.3), xticks=(0, 0.5, 1))
        ax.grid(axis="y", alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].invert_yaxis()
    figure.supxlabel("With cooperation over without. Orange intervals include 1.", size="medium")
    return figure


DRAWINGS = {"when": draw_when, "rests-on": draw_rests_on}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("study", choices=DRAWINGS)
parser.add_argument("folder")
parser.add_argument("picture")
arguments = parser.parse_args()
DRAWINGS[arguments.study](load_comparison(arguments.folder).table).savefig(arguments.picture, dpi=110)
