"""What a larger group, the quick uplink and a richer channel cost. Warm runs without traces, taken in turns.

Each time is the sum over runs 1 to 3, and the best of two rounds. The two channels are compared at SNRs at
which they lose about as many blocks, since fewer losses would mean less work.
"""

import time

from ncmi_ns3 import Scenario, simulate

GROUP = Scenario(schemes=["adaptive"], content={"packets": 128}, cellular={"loss": 0.4})
CHANNEL = Scenario(schemes=["batch"], content={"packets": 512})
CASES = {
    "ten": GROUP.with_values({"devices.count": 10}),
    "hundred": GROUP.with_values({"devices.count": 100}),
    "delay": GROUP.with_values({"devices.count": 100, "uplink.model": "delay"}),
    "flat": CHANNEL.with_values({"cellular.snr_db": 18.6}),
    "multipath": CHANNEL.with_values(
        {"cellular.snr_db": 13.1, "cellular.antennas": 2, "cellular.multipath": "eva"}
    ),
}
RUNS, ROUNDS = (1, 2, 3), 2


def measure() -> list[tuple[str, str, str, float]]:
    best, total_ms = dict.fromkeys(CASES, float("inf")), {}
    for _ in range(ROUNDS):
        for name, scenario in CASES.items():
            start = time.perf_counter()
            rows = [simulate(scenario.with_values({"run": run})).rows[0] for run in RUNS]
            best[name] = min(best[name], (time.perf_counter() - start) / len(RUNS))
            total_ms[name] = sum(row["total_ms"] for row in rows)

    def line(what: str, name: str, baseline: str, other: str, target: str) -> tuple[str, str, str, float]:
        return what, f"{baseline} ({best[other]:.2f} s)", target, best[name] / best[other]

    return [
        line("100 devices, `adaptive`", "hundred", "10 devices", "ten", "≤ 12×"),
        line('The same with the `"delay"` uplink', "delay", "ns-3's LTE stack", "hundred", "none"),
        ("Its mean `total_ms`", "the same", "0.97 to 1.03×", total_ms["delay"] / total_ms["hundred"]),
        line("Two antennas and multipath", "multipath", "one, flat", "flat", "≤ 1.3×"),
    ]
