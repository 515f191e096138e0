"""Growth with a video's length. Times are of warm runs, as loading ns-3 would flatter them."""

import resource
import tempfile
import time
from pathlib import Path

from ncmi_ns3 import Scenario, simulate

SCENARIO = Scenario(schemes=["instant-video"], uplink={"model": "delay"})
LIVE = {"stream.deadline_ms": 200, "stream.drop_late": True}
#: A second of 0.5 Mb/s, as each frame's type and bytes.
SECOND = [("I", 9000), *[("P", 3000), ("B", 1000), ("B", 1000)] * 9, ("P", 3000), ("P", 3000)]


def measure(short_s: int = 60) -> list[tuple[str, str, str, float]]:
    _run(1)
    # The shorter first, since a process's peak memory only rises.
    small_s, small_kib = _run(short_s), _peak_kib()
    large_s, large_kib = _run(10 * short_s), _peak_kib()
    long, short = f"{10 * short_s} s of video", f"{short_s} s"
    return [
        (f"{long}, traces off: time", f"{short} ({small_s:.1f} s)", "≤ 11×", large_s / small_s),
        (f"{long}: peak memory", f"{short} ({small_kib / 1024:.0f} MiB)", "≤ 1.5×", large_kib / small_kib),
    ]


def _run(length_s: int) -> float:
    """Seconds taken, reading the trace included."""
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "video.st")).open("w") as file:
            for number, (kind, size) in enumerate(SECOND * length_s):
                print(number + 1, kind, size, -(-size // 1024), f"{number / len(SECOND):.3f}", file=file)
        start = time.perf_counter()
        result = simulate(SCENARIO.with_values(LIVE | {"content.video": path}))
        seconds = time.perf_counter() - start
    if result.rows[0]["frames_shown_ratio"] < 0.9:
        raise SystemExit("the video did not get through")
    return seconds


def _peak_kib() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
