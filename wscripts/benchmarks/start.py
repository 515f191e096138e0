"""Fresh processes, from start to end, beside one that only imports ns-3's stock bindings.

The first run fills a cache of the benchmark's own, and has Python write its bytecode as pip would.
"""

import os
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
        environment = os.environ | {"NCMI_CACHE": f"{folder}/cache", "PYTHONDONTWRITEBYTECODE": ""}

        def seconds(name: str) -> float:
            start = time.perf_counter()
            command = [sys.executable, *COMMANDS[name]]
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
            return time.perf_counter() - start

        first = seconds("run")
        # In turns, so that a busy spell of the machine falls on all alike.
        for _ in range(ROUNDS):
            for name in COMMANDS:
                best[name] = min(best[name], seconds(name))
    stock = f"`from ns import ns` ({best['stock']:.1f} s)"
    return [
        ("Loading ns-3, cache warm", stock, "≤ 0.13×", best["load"] / best["stock"]),
        ("Default `ncmi run`, to the written report", stock, "≤ 0.35×", best["run"] / best["stock"]),
        ("The same with an empty cache", stock, "none", first / best["stock"]),
    ]
