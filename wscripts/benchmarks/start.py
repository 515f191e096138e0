"""Fresh processes, from start to end, beside one that only imports ns-3's stock bindings."""

import subprocess
import sys
import tempfile
import time

ROUNDS = 3
COMMANDS = {
    "stock": ["-c", "from ns import ns"],
    "load": ["-c", "from ncmi_ns3.sim import load_ns3; load_ns3()"],
    "run": ["-m", "ncmi_ns3", "run"],
}


def measure() -> list[tuple[str, str, str, float]]:
    best = dict.fromkeys(COMMANDS, float("inf"))
    with tempfile.TemporaryDirectory() as folder:
        # In turns, so that a busy spell of the machine falls on all alike.
        for _ in range(ROUNDS):
            for name, arguments in COMMANDS.items():
                start = time.perf_counter()
                subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, check=True)
                best[name] = min(best[name], time.perf_counter() - start)
    stock = f"`from ns import ns` ({best['stock']:.1f} s)"
    return [
        ("Loading ns-3", stock, "≤ 0.3×", best["load"] / best["stock"]),
        ("Default `ncmi run`, to the written report", stock, "≤ 1.0×", best["run"] / best["stock"]),
    ]
