"""Is the genie a yardstick wherever the devices stand? Random layouts, each under both coordinations.

python scratch/studies/random_layouts.py [LAYOUTS [FIRST]]
"""

import sys

import numpy as np
import pandas as pd

from ncmi_ns3 import Scenario, simulate

KINDS = ("line", "clusters", "sparse disc", "walkers")
SCHEMES = ("adaptive", "batch", "instant", "instant-plus", "no-coding", "cellular-only", "local-only")
GENIE, FEEDBACK = {"repair.coordination": "genie"}, {"uplink.model": "delay"}


def layout(number: int) -> Scenario:
    """Four to seven devices, a fifth of which never hear the bearer. WiFi reaches about 110 m."""
    rng, kind = np.random.default_rng(number), KINDS[number % len(KINDS)]
    count = int(rng.integers(4, 8))
    if kind == "line":
        places = np.column_stack([np.zeros(count), np.cumsum(rng.uniform(50, 105, count))])
    elif kind == "clusters":
        places = rng.uniform(-150, 150, (2, 2))[np.arange(count) % 2] + rng.uniform(-15, 15, (count, 2))
    else:
        radii, angles = 130 * np.sqrt(rng.random((count, 1))), rng.uniform(0, 2 * np.pi, count)
        places = radii * np.column_stack([np.cos(angles), np.sin(angles)])
    devices = {"positions_m": places + np.array([800, 0])}
    if kind == "walkers":
        devices |= {"speed_mps": 20.0, "radius_m": 30.0}
    losses = np.where(rng.random(count) < 0.2, 1, rng.uniform(0.2, 0.6, count))
    return Scenario(
        run=number,
        content={"packets": 96},
        devices=devices,
        cellular={"loss": losses},
        repair={"give_up_s": 1.0},
    )


def main(layouts: int = 100, first: int = 0) -> None:
    rows = []
    for number in range(first, first + layouts):
        for scheme in SCHEMES:
            scenario = layout(number).with_values({"schemes": [scheme]})
            if genie_ms := simulate(scenario.with_values(GENIE)).rows[0]["total_ms"]:
                feedback_ms = simulate(scenario.with_values(FEEDBACK)).rows[0]["total_ms"]
                rows.append((number, KINDS[number % len(KINDS)], scheme, genie_ms, feedback_ms))
    table = pd.DataFrame(rows, columns=["layout", "kind", "scheme", "genie", "feedback"])
    failed = table[table["feedback"].isna()]
    print(f"The genie finished {len(table)} runs, and feedback {len(table) - len(failed)} of those.")
    if len(failed):
        print(failed.to_string(index=False))
    means = table.dropna().groupby(["scheme", "kind"], sort=False)[["genie", "feedback"]].mean()
    print("Mean time under feedback over the genie's:")
    print((means["feedback"] / means["genie"]).unstack().round(2).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
