"""A sweep on two workers beside one, and a worker's memory over 1,000 runs. Needs two idle cores.

The sweep is timed as a user sees it: ``ncmi sweep`` from its start to the written report.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from ncmi_ns3.campaign.provenance import Code
from ncmi_ns3.campaign.user_schemes import pack_scheme
from ncmi_ns3.campaign.workers.job import Job
from ncmi_ns3.campaign.workers.worker import Worker
from ncmi_ns3.scenario import Scenario

SWEEP = Scenario(sweep={"runs": 50, "cellular.mcs": [14, 16, 18, 20]})  # 400 runs, with both default schemes
# What a run leaves behind is mostly its nodes and their stacks, which a short run has too.
SHORT = Scenario(content={"packets": 8}, devices={"count": 2})
RUNS, EARLY = 1000, 100


def measure() -> list[tuple[str, str, str, float]]:
    one, two = _time_sweeps()
    memory = _memory_bytes()
    return [
        ("A sweep of 400 runs on two workers", "one worker", "≥ 1.8× as fast", one / two),
        (
            "A worker's peak memory over 1,000 runs",
            "its first 100",
            "≤ 1.1×",
            max(memory) / max(memory[:EARLY]),
        ),
    ]


def _time_sweeps() -> list[float]:
    seconds, tables = [], set()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grid.toml").write_text(SWEEP.to_toml())
        for jobs in ("1", "2"):
            command = [sys.executable, "-m", "ncmi_ns3", "sweep", "grid.toml", "--jobs", jobs, "--out", jobs]
            start = time.perf_counter()
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            seconds.append(time.perf_counter() - start)
            if done.returncode:
                raise SystemExit(done.stderr)
            tables.add(Path(folder, jobs, "results.csv").read_bytes())
    if len(tables) != 1:
        raise SystemExit("one worker and two gave different rows")
    return seconds


def _memory_bytes() -> list[int]:
    """After each run, the fork server's resident memory and what its runner does not share with it."""
    code, scheme, memory = Code.installed(), pack_scheme("batch"), []
    others = psutil.Process().children()
    with contextlib.closing(Worker()) as worker:
        for run in range(RUNS):
            if error := worker.run(Job(SHORT, run, scheme, code, time_limit_s=60), lambda: True).error:
                raise SystemExit(error)
            if run % 5 == 0:  # reading it takes longer than a run
                (server,) = (child for child in psutil.Process().children() if child not in others)
                private = sum(runner.memory_full_info().uss for runner in server.children())
                total = server.memory_info().rss + private
            memory.append(total)
    return memory


if __name__ == "__main__":
    print("one worker {:.1f} s, two {:.1f} s".format(*_time_sweeps()))
    sizes = _memory_bytes()
    peaks = (max(sizes[start : start + EARLY]) / 1e6 for start in range(0, RUNS, EARLY))
    print(f"peak MB in each {EARLY} runs:", *(f"{peak:.0f}" for peak in peaks))
