"""Checks events.csv against the captures.

The log is the simulator's own word, so nothing is decoded from it. It has two uses: it shows where a frame
is missing from a receiver's capture, which otherwise looks like a loss; and it lists the datagrams that were
sent but reached no capture.
"""

from collections import defaultdict, deque

import numpy as np
import pandas as pd

from ncmi_analysis.audit.replay import Outcome
from ncmi_analysis.audit.traffic import STAMP_NS, Mismatch, Traffic, capture_name, name_node
from ncmi_analysis.run import BASE_NODE

_SLACK_NS = STAMP_NS + 1


def check_receptions(traffic: Traffic, events: pd.DataFrame) -> None:
    """Each ``receive`` row is the next frame of that node's capture."""
    groups = dict(iter(events[events["event"] == "receive"].groupby(["node", "link"])))
    for (node, link), frames in traffic.heard.items():
        rows = groups.get((node, link), events.iloc[:0])
        logged = zip(*(rows[name].tolist() for name in ("time_s", "sender", "kind", "bytes")), strict=True)
        for place, (time_s, *what) in enumerate(logged):
            frame = frames[place] if place < len(frames) else None
            line = f"line {rows.index[place] + 2} of events.csv"
            if frame is None or frame.time_ns > time_s * 1e9 + _SLACK_NS:
                gap = f"{frame}: a frame is missing before this one" if frame else None
                raise Mismatch(
                    f"{gap or f'{capture_name(node, link)}: a frame is missing at the end'}; by {line}, "
                    f"{name_node(node)} got a {what[1]} datagram from {name_node(what[0])} at {time_s:.6f} s"
                )
            is_same = str(what) == str([frame.sender, frame.message.kind, frame.ip_bytes])
            if frame.time_ns < time_s * 1e9 - _SLACK_NS or not is_same:
                raise Mismatch(f"{frame}: it is not the reception in {line}")
        if len(frames) > len(rows):
            raise Mismatch(f"{frames[len(rows)]}: events.csv does not have this reception")


def check_decodes(outcomes: list[Outcome], events: pd.DataFrame) -> None:
    decodes = events[(events["event"] == "decode") & (events["node"] != BASE_NODE)].dropna(subset="packet")
    captured_ns = np.array([outcome.decoded_ns for outcome in outcomes])
    logged_ns = np.full_like(captured_ns, np.nan)
    logged_ns[decodes["node"].to_numpy(int), decodes["packet"].to_numpy(int)] = decodes["time_s"] * 1e9
    wrong = np.argwhere(~np.isclose(logged_ns, captured_ns, rtol=0, atol=_SLACK_NS, equal_nan=True))
    if len(wrong):
        device, packet = wrong[0]
        logged, captured = (
            "never" if np.isnan(time_ns) else f"at {time_ns / 1e9:.6f} s"
            for time_ns in (logged_ns[device, packet], captured_ns[device, packet])
        )
        raise Mismatch(
            f"events.csv: device {device} decodes packet {packet} {logged}; by the captures, {captured}"
        )


def all_sends(traffic: Traffic, events: pd.DataFrame) -> pd.DataFrame:
    """Every datagram sent: ``node``, ``link``, ``kind``, ``bytes``, ``time_ns`` and ``captured``."""
    columns = ["node", "link", "kind", "bytes"]
    sends = events.loc[events["event"] == "send", [*columns, "time_s"]].dropna()
    times_ns = (sends["time_s"] * 1e9).round().astype(int).tolist()
    waiting: dict[tuple[object, ...], deque[int]] = defaultdict(deque)
    for row, send in enumerate(zip(*(sends[name].tolist() for name in columns), strict=True)):
        waiting[send].append(row)
    captured = np.zeros(len(sends), bool)
    for frames in (*traffic.sent.values(), traffic.heard[BASE_NODE, "uplink"]):
        for frame in frames:
            rows = waiting[frame.sender, frame.link, frame.message.kind, frame.ip_bytes]
            if not rows or times_ns[rows[0]] > frame.time_ns + _SLACK_NS:
                raise Mismatch(f"{frame}: by events.csv, no such datagram had been sent")
            captured[rows.popleft()] = True
    return sends[columns].assign(time_ns=times_ns, captured=captured)
