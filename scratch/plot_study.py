"""Draw one measure of a sweep. With two swept keys, each value of the first gets a panel.

python scratch/plot_study.py FOLDER MEASURE PICTURE.png [--log]
"""

import argparse

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ncmi_analysis import load_sweep
from ncmi_analysis.plots import plot_means

parser = argparse.ArgumentParser(description=__doc__)
for name in ("folder", "measure", "picture"):
    parser.add_argument(name)
parser.add_argument("--log", action="store_true", help="logarithmic axes")
arguments = parser.parse_args()

sweep = load_sweep(arguments.folder)
key = sweep.keys[0]
panels = [{key: value} for value in sweep.results[key].unique()] if len(sweep.keys) == 2 else [{}]
figure = Figure(figsize=(7.5, 3.6), layout="constrained")
for ax, at in zip(figure.subplots(1, len(panels), sharey=True, squeeze=False)[0], panels, strict=True):
    plot_means(ax, sweep, arguments.measure, at=at)
    ax.text(0.5, 0.97, str(at.get(key, "")), transform=ax.transAxes, ha="center", va="top", weight="bold")
    if arguments.log:
        ax.set(xscale="log", yscale="log")
        for axis, steps in ((ax.xaxis, (1, 2, 5)), (ax.yaxis, (1, 1.5, 2, 3, 4, 6, 8))):
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_major_formatter("{x:g}")
        ax.minorticks_off()
figure.savefig(arguments.picture, dpi=110)
