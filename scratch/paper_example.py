"""The paper's third example in ns-3: first as the paper has it, then dropping one assumption after another.

python scratch/paper_example.py --RngRun=3
"""

import sys

from ncmi_ns3 import Scenario, bounds, run_slots, simulate
from ncmi_ns3.sim import load_ns3

# The paper's p1 is packet 0.
WANTS = [[0, 1, 2, 4], [0, 1, 2, 5, 7], [0, 1, 3, 6, 8, 9]]
SCHEMES = ["batch", "instant", "instant-plus", "no-coding"]
STEPS = {
    "as in the paper": {},
    "each link at its own rate": {"repair.pacing": "free"},
    "and feedback, not a genie": {"repair.coordination": "feedback"},
    "and radio errors in repairs": {"repair.lossless": False},
}


def show(label: str, cells: list[object]) -> None:
    print(f"{label:30}" + "".join(f"{cell:>14}" for cell in cells))


def main() -> None:
    ns = load_ns3()
    ns.CommandLine().Parse(sys.argv)
    scenario = Scenario(
        schemes=SCHEMES,
        seed=ns.RngSeedManager.GetSeed(),
        run=ns.RngSeedManager.GetRun(),
        content={"packets": 10},
        cellular={"wants": WANTS},
        repair={"coordination": "genie", "pacing": "slotted", "lossless": True},
    )
    print(bounds(WANTS), end="\n\n")
    show("Slots", [*SCHEMES])
    show("slot model", [run_slots(WANTS, scheme, scenario.seed).slots for scheme in SCHEMES])
    show("ns-3", [row["slots"] for row in simulate(scenario).rows])

    print(f"\nRepair time in ms, run {scenario.run}")
    for label, values in STEPS.items():
        scenario = scenario.with_values(values)
        rows = simulate(scenario).rows
        show(label, [f"{row['repair_ms']:.1f}" if row["completed"] else "unfinished" for row in rows])


if __name__ == "__main__":
    main()
