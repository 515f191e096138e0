"""Growth with the content and with the group. Times are of warm runs, as loading ns-3 would flatter them."""

import resource
import time

from ncmi_ns3 import Scenario, simulate


def measure() -> list[tuple[str, str, str, float]]:
    _run(packets=8)
    # The smaller first, since a process's peak memory only rises.
    small_s, small_kib = _run(packets=10_000_000 // 1024)[0], _peak_kib()
    large_s, large_kib = _run(packets=100_000_000 // 1024)[0], _peak_kib()
    few, many = (
        min(s / frames for s, frames in (_run(512, devices) for _ in range(3))) for devices in (5, 50)
    )
    return [
        ("100 MB of content, traces off: time", f"10 MB ({small_s:.1f} s)", "≤ 11×", large_s / small_s),
        ("100 MB: peak memory", f"10 MB ({small_kib / 1024:.0f} MiB)", "≤ 1.5×", large_kib / small_kib),
        ("50 devices: time per frame received", f"5 devices ({few * 1e6:.0f} µs)", "≤ 2×", many / few),
    ]


def _run(packets: int, devices: int = 5) -> tuple[float, int]:
    """Seconds taken, and datagrams that the devices received."""
    start = time.perf_counter()
    result = simulate(Scenario(schemes=["batch"], content={"packets": packets}, devices={"count": devices}))
    seconds = time.perf_counter() - start
    if not result.rows[0]["completed"]:
        raise SystemExit("the run did not complete")
    return seconds, sum(row["mbms_received"] + row["wifi_received"] for row in result.devices["batch"])


def _peak_kib() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
