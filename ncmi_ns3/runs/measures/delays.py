"""How long packets took from their release until they were of use."""

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.protocol.session import MS
from ncmi_ns3.sim.apps.record import NOT_YET, DeviceLog, Record


def measure_delays(
    record: Record, logs: list[DeviceLog], deadline_ms: float | None
) -> dict[str, float | None]:
    """The delay columns, over these devices."""
    session, sent_ns = record.session, np.array(record.sent_ns)
    release_ns = sent_ns[:1] + np.arange(len(sent_ns)) * session.release_ns if session.release_ns else sent_ns
    decoding, in_order = [], []
    for log in logs:
        decoded_ns = np.frombuffer(log.decoded_ns, np.int64)[: len(sent_ns)]
        known = decoded_ns != NOT_YET
        gapless = np.logical_and.accumulate(known)
        decoding.append((decoded_ns - release_ns)[known] / MS)
        in_order.append((np.maximum.accumulate(decoded_ns) - release_ns)[gapless] / MS)
    decoding_ms = np.concatenate(decoding)
    misses = None
    if deadline_ms is not None:
        misses = 1 - int(np.count_nonzero(decoding_ms <= deadline_ms)) / (session.packets * len(logs))
    return {
        **_spread("decode", decoding_ms),
        **_spread("inorder", np.concatenate(in_order)),
        "deadline_miss_ratio": misses,
    }


def _spread(name: str, delays_ms: NDArray[np.float64]) -> dict[str, float | None]:
    return {
        f"{name}_delay_mean_ms": float(delays_ms.mean()) if len(delays_ms) else None,
        f"{name}_delay_p95_ms": float(np.percentile(delays_ms, 95)) if len(delays_ms) else None,
    }
