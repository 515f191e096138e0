"""Plots of where the devices are, and of who hears whom."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ncmi_analysis.plots.style import (
    CELLULAR,
    CONTROL,
    INK,
    PAPER,
    TROUBLE,
    UNICAST,
    WIFI,
    legend,
    say,
    stroke,
)
from ncmi_analysis.run import BASE_NODE, Run

#: Of more devices than this, the map names none.
MOST_LABELLED = 20
_MOST_CELLS_LABELLED = 8
_MOST_GROUPS_NUMBERED = 60
# The area of the circle for one device, in square points.
_NUMBERED_CIRCLE_PT2, _PLAIN_CIRCLE_PT2 = 45, 14
# With more devices than this in several groups, a matrix of all pairs would be nearly empty.
_MOST_IN_MATRIX = 40
_GRADES = (
    (0.8, 1.0, CONTROL, "solid", "heard over 80% of frames"),
    (0.4, 0.8, WIFI, "dashed", "40 to 80%"),
    (0.0, 0.4, TROUBLE, "dotted", "fewer"),
)


def plot_topology(ax: Axes, run: Run, scheme: str) -> pd.DataFrame:
    """The devices' starting positions, with the share of stage one that each lost.

    Where there are several groups, each is a circle with its size and its mean loss.
    """
    devices = run.devices(scheme)
    sent = run.summary["stage_one_packets"].astype(float)[run.schemes.index(scheme)]
    lost = devices["stage_one_lost"].astype(float) / (sent or np.nan)
    data = devices[["device", "x_m", "y_m", "completed"]].assign(stage_one_loss=lost)
    x_m, y_m = data["x_m"].to_numpy(), data["y_m"].to_numpy()
    groups = devices["group"].fillna(0).to_numpy(int)
    if groups.any() or len(data) > MOST_LABELLED:
        entries = _draw_crowd(ax, data.assign(group=groups))
    else:
        entries = _draw_few(ax, data)

    # The base station is usually far outside the picture, so point at it rather than shrink the group.
    centre = np.array([x_m.min() + x_m.max(), y_m.min() + y_m.max()]) / 2
    reach_m = max(np.ptp(x_m), np.ptp(y_m), 2) * (0.55 if groups.max() > 3 else 0.65)
    distance_m = float(np.hypot(*centre))
    if distance_m > reach_m:
        towards = -centre / distance_m
        arrow = {"arrowstyle": "-|>", "color": INK}
        ax.annotate(
            "", centre + towards * reach_m * 1.15, centre + towards * reach_m * 0.95, arrowprops=arrow
        )
        entries[f"to the base station, {distance_m:,.0f} m away"] = stroke(INK, marker="<", linestyle="")
    else:
        (entries["base station"],) = ax.plot(0, 0, "^", color=INK, markersize=7, zorder=1.5)
    ax.update_datalim([centre - reach_m * np.array([1.15, 1]), centre + reach_m * np.array([1.15, 1])])
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xlabel="x (m)", ylabel="y (m)")
    legend(ax, entries)
    return data


def _draw_few(ax: Axes, devices: pd.DataFrame) -> dict[str, Artist]:
    """Each device with its number. Returns the legend's entries."""
    entries: dict[str, Artist] = {}
    done = devices["completed"].to_numpy(bool)
    for rows, colour, marker, name in (
        (done, CELLULAR, "o", "finished"),
        (~done, TROUBLE, "X", "unfinished"),
    ):
        if rows.any():
            (entries[name],) = ax.plot(devices["x_m"][rows], devices["y_m"][rows], marker, color=colour, ms=7)
    for device, (x_m, y_m, loss) in enumerate(devices[["x_m", "y_m", "stage_one_loss"]].to_numpy(float)):
        label = str(device) if np.isnan(loss) else f"{device} (lost {loss:.0%})"
        ax.annotate(label, (x_m, y_m), xytext=(0, 6), textcoords="offset points", ha="center", size="small")
    return entries


def _draw_crowd(ax: Axes, devices: pd.DataFrame) -> dict[str, Artist]:
    """A circle for each group, or for each device of a single group. Returns the legend's entries."""
    is_grouped = bool(devices["group"].any())
    by_circle = devices.groupby("group" if is_grouped else "device")
    circles = by_circle[["x_m", "y_m", "stage_one_loss"]].mean().assign(devices=by_circle.size())
    circles = circles.sort_values("devices", ascending=False, kind="stable")  # small ones lie on top
    numbered = is_grouped and len(circles) <= _MOST_GROUPS_NUMBERED
    area = (_NUMBERED_CIRCLE_PT2 if numbered else _PLAIN_CIRCLE_PT2) * np.sqrt(circles["devices"])
    percent = 100 * circles["stage_one_loss"]
    shades = colormaps["Blues"].with_extremes(bad="white")
    drawn = ax.scatter(
        circles["x_m"],
        circles["y_m"],
        area,
        percent,
        cmap=shades,
        vmin=0,
        vmax=100,
        edgecolors=INK,
        linewidths=0.4,
        plotnonfinite=True,
        zorder=2,
    )
    _add_scale(ax, drawn, "Lost in stage one")
    name = "a group, with its size" if numbered else "a group" if is_grouped else "a device"
    entries: dict[str, Artist] = {name: stroke(INK, marker="o", markerfacecolor="white", linestyle="")}
    if numbered:
        for x_m, y_m, loss, count in circles.to_numpy(float):
            colour = "white" if loss > 0.6 else INK
            ax.text(x_m, y_m, f"{count:.0f}", ha="center", va="center_baseline", size="x-small", color=colour)
    if is_grouped:
        # They show only where a group is spread out.
        ax.plot(devices["x_m"], devices["y_m"], ".", color=INK, markersize=1.5, zorder=1.8)
    if len(unfinished := devices[~devices["completed"].astype(bool)]):
        (entries["an unfinished device"],) = ax.plot(
            unfinished["x_m"],
            unfinished["y_m"],
            "o",
            color=TROUBLE,
            fillstyle="none",
            ms=13 if numbered else 7,
        )
    return entries


def _add_scale(ax: Axes, shaded: ScalarMappable, label: str = "") -> None:
    """A scale of 0 to 100% on the right."""
    bar = ax.inset_axes((1.01, 0, 0.015, 1))
    ax.figure.colorbar(shaded, cax=bar, ticks=[0, 50, 100], format="%d%%", label=label)


def plot_links(ax: Axes, run: Run, scheme: str) -> pd.DataFrame:
    """Who heard whom on WiFi. The half of a line at a device shows how well it heard the other end.

    Devices stand on a ring, a ring for each group, since neighbours would hide each other's lines.
    """
    flows = run.flows(scheme).query("link == 'wifi'")
    data = flows[["sender", "receiver", "tx_packets", "rx_packets"]].assign(delivery=1 - flows["loss_ratio"])
    ax.set_axis_off()
    if data.empty:
        say(ax, "Nothing was sent on WiFi")
        return data.reset_index(drop=True)
    groups = run.devices(scheme)["group"].fillna(0).to_numpy(int)
    sizes, firsts = np.bincount(groups)[groups], np.searchsorted(groups, groups)
    size = int(sizes.max())
    across = min(groups.max() + 1, max(5, int(np.sqrt(4 * groups.max()))))
    angles = np.pi / 2 - 2 * np.pi * (np.arange(len(groups)) - firsts) / sizes
    on_ring = np.column_stack([np.cos(angles), np.sin(angles)]) * (sizes > 1)[:, None]
    places = on_ring + 3 * np.column_stack([groups % across, -(groups // across)])
    entries: dict[str, Artist] = {}
    for low, high, colour, dashes, name in _GRADES:
        links = data[(data["delivery"] > low) & (data["delivery"] <= high)]
        ends, starts = (places[links[end].to_numpy(int)] for end in ("receiver", "sender"))
        halves = np.stack([ends, (starts + ends) / 2], axis=1)
        width = min(1.4, 10 / size, 10 / across)
        ax.add_collection(LineCollection(list(halves), colors=colour, linestyles=dashes, linewidths=width))
        entries[name] = stroke(colour, linestyle=dashes)
    labelled = size <= MOST_LABELLED and len(groups) <= 25
    ax.plot(
        *places.T,
        "o",
        color=INK,
        markerfacecolor="white",
        markersize=11 if labelled else min(2.5, 35 / across),
    )
    for device, (x, y) in enumerate(places if labelled else ()):
        ax.text(x, y, str(device), ha="center", va="center_baseline", size="small")
    ax.update_datalim([places.min(axis=0) - 0.1, places.max(axis=0) + 0.1])
    ax.margins(0.08)
    ax.set_aspect("equal", adjustable="datalim")
    legend(ax, entries)
    return data.reset_index(drop=True)


def is_crowd(run: Run) -> bool:
    """Whether a run has so many devices, in several groups, that plots sum them up."""
    return bool(run.manifest["devices"] > _MOST_IN_MATRIX and run.devices(run.schemes[0])["group"].any())


def _draw_losses_by_device(ax: Axes, flows: pd.DataFrame) -> None:
    entries: dict[str, Artist] = {}
    for link, end, colour, marker, name in (
        ("cellular", "receiver", CELLULAR, "o", "bearer"),
        ("downlink", "receiver", UNICAST, "s", "unicast downlink"),
        ("wifi", "receiver", WIFI, "^", "WiFi"),
        ("uplink", "sender", CONTROL, "_", "uplink"),
    ):
        sums = flows[flows["link"] == link].groupby(end)[["tx_packets", "rx_packets"]].sum()
        if len(sums):
            percent = 100 * (1 - sums["rx_packets"] / sums["tx_packets"])
            (entries[name],) = ax.plot(sums.index.to_numpy(int), percent, marker, color=colour, markersize=2)
    ax.set(xlabel="Device", ylabel="Lost (%)", ylim=(-3, 103))
    legend(ax, entries)


def plot_flows(ax: Axes, run: Run, scheme: str) -> pd.DataFrame:
    """FlowMonitor's loss from each node to each other. B is the base station; grey means nothing was sent.

    Of more than 40 devices in several groups, it shows each device's loss on each of its links instead.
    """
    columns = ["link", "sender", "receiver", "tx_packets", "rx_packets", "loss_ratio", "mean_delay_s"]
    data = run.flows(scheme)[columns].dropna(subset=["sender", "receiver"])
    if is_crowd(run):
        _draw_losses_by_device(ax, data)
        return data
    count = run.manifest["devices"]
    loss = np.full((count + 1, count + 1), np.nan)
    # Where the base station reaches a device on both its links, the bearer's loss is shown.
    shown = data.sort_values("link").drop_duplicates(["sender", "receiver"])
    loss[shown["sender"].to_numpy(int) + 1, shown["receiver"].to_numpy(int) + 1] = 100 * shown["loss_ratio"]
    shades = colormaps["YlOrRd"].with_extremes(bad=PAPER)
    edges = (-1.5, count - 0.5, count - 0.5, -1.5)
    image = ax.imshow(loss, shades, vmin=0, vmax=100, extent=edges, aspect="auto", interpolation="none")
    if count <= _MOST_CELLS_LABELLED:
        for row, column in np.argwhere(~np.isnan(loss)):
            percent = loss[row, column]
            colour = "white" if percent > 60 else INK
            ax.text(
                column - 1, row - 1, f"{percent:.0f}%", ha="center", va="center", color=colour, size="small"
            )
        nodes = list(range(count))
    else:
        _add_scale(ax, image)
        nodes = [int(node) for node in MaxNLocator(5, integer=True).tick_values(0, count) if 0 < node < count]
    ticks, labels = [BASE_NODE, *nodes], ["B", *map(str, nodes)]
    ax.set_xticks(ticks, labels)
    ax.set_yticks(ticks, labels)
    ax.set(xlabel="Receiver", ylabel="Sender")
    ax.grid(visible=False)
    return data
