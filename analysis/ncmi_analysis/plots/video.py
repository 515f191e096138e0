"""Plots of what viewers saw."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.image import imread
from matplotlib.ticker import MaxNLocator

from ncmi_analysis.errors import TraceError
from ncmi_analysis.plots.style import STAGE_ONE, TROUBLE, legend, swatch
from ncmi_analysis.run import Run

# Beyond this many, the freezes are drawn as an image, to keep the page small.
_MOST_SHAPES = 2000


def plot_freezes(ax: Axes, run: Run, scheme: str) -> pd.DataFrame:
    """A strip for each device, of the time in which it showed frames and that in which it was frozen."""
    data, devices = run.freezes(scheme), run.manifest["devices"]
    end_s = run.manifest["video"]["duration_ms"] / 1e3
    frozen = data[["device", "start_ms", "length_ms"]].to_numpy(float) / [1, 1e3, 1e3]
    for colour, spans in ((STAGE_ONE, [(n, 0, end_s) for n in range(devices)]), (TROUBLE, frozen.tolist())):
        boxes = [
            [(at, row - 0.4), (at + length, row - 0.4), (at + length, row + 0.4), (at, row + 0.4)]
            for row, at, length in spans
        ]
        ax.add_collection(
            PolyCollection(boxes, color=colour, linewidth=0.2, rasterized=len(boxes) > _MOST_SHAPES)
        )
    ax.set(xlabel="Time in the video (s)", ylabel="Device", xlim=(0, end_s or 1), ylim=(devices - 0.5, -0.5))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    ax.grid(visible=False)
    legend(ax, {"shown": swatch(STAGE_ONE), "frozen": swatch(TROUBLE)})
    return data


def plot_still(ax: Axes, run: Run, scheme: str | None = None) -> pd.DataFrame:
    """One device's screen at the run's worst moment under a scheme, or with none the source's picture."""
    if not (worst := run.video and run.video.get("worst")):
        raise TraceError(f"{run.folder}: it has no stills, since no picture of a video file was missed")
    picture = worst["picture"]
    if scheme is not None:
        own = run.freezes(scheme).query(
            f"device == {worst['device']} and picture <= {picture} < picture + pictures"
        )
        picture = int(own["picture"].iloc[0]) - 1 if len(own) else picture
    path = run.folder / (scheme or "") / "still.png"
    try:
        ax.imshow(imread(path), interpolation="none")
    except (OSError, SyntaxError, ValueError):  # Pillow raises the second for what is no PNG
        raise TraceError(f"{path}: it is missing, or no PNG file") from None
    ax.set_anchor("W")
    ax.set_axis_off()
    return pd.DataFrame({"scheme": [scheme], "device": worst["device"], "picture": picture})
