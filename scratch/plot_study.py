"""Draw one measure of a sweep against its last key, with a panel for each value of the others.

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
others = list(sweep.keys[:-1])
panels = sweep.results[others].drop_duplicates().to_dict("records") if others else [{}]
columns = sweep.results[others[-1]].nunique() if others else 1
rows = -(-len(panels) // columns)
figure = Figure(figsize=(7.5, 0.9 + 2.6 * rows), layout="constrained")
axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat
for ax, at in zip(axes, panels, strict=False):
    plot_means(ax, sweep, arguments.measure, at=at)
    legend = ax.get_legend()
    legend.remove()
    ax.set_title(", ".join(f"{key.split('.')[-1]} = {value}" for key, value in at.items()), size="medium")
    if arguments.log:
        ax.set(xscale="log", yscale="log")
        ax.set_xticks(sweep.results[sweep.keys[-1]].unique().astype(float))
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 4, 6, 8)))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    ax.label_outer()
names = [text.get_text() for text in legend.texts]
figure.legend(legend.legend_handles, names, loc="outside upper center", ncols=4, frameon=False)
figure.savefig(arguments.picture, dpi=110)
