"""EvalVid's frame traces: a row for each frame, with its number, type, bytes, packets and time in seconds."""

import re
from array import array
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.scenario.recordings.text import Fault, number
from ncmi_ns3.scenario.sections import MOST_CONTENT_BYTES
from ncmi_ns3.scenario.video.frames import Frames, Integers, Role, check_count, make_frames

_ROLES = {"I": Role.OPEN_KEY, "H": Role.OPEN_KEY, "P": Role.REFERENCE, "B": Role.DISPOSABLE}
_LATEST_S = 4e9
# Not 1.000, which may be a thousand.
_WHOLE = re.compile(r"\+?\d+(\.00?)?")


def parse(lines: list[str]) -> Frames:
    sizes, roles, times_ns = array("q"), bytearray(), array("q")
    latest_ns = 0
    for row, role, size, time_ns in _rows(lines):
        if not roles and role != Role.OPEN_KEY:
            raise Fault("the first frame is not of type I or H, so it cannot be decoded", row)
        # A B frame may have the time at which it is played.
        if time_ns < latest_ns and role != Role.DISPOSABLE:
            raise Fault("its time is before an earlier row's", row)
        latest_ns = max(latest_ns, time_ns)
        sizes.append(size)
        roles.append(role)
        times_ns.append(time_ns)
        check_count(len(sizes))
    if not sizes:
        raise Fault("no video: it has no row with a frame's number, type, bytes, packets and time")
    disposable = np.frombuffer(roles, np.uint8) == Role.DISPOSABLE
    if disposable[1:2].any():  # it would have nothing to follow, so these rows are in playing order
        picture = _decoding_order(disposable)
        sizes, roles = array("q", (sizes[n] for n in picture)), bytearray(roles[n] for n in picture)
    else:
        picture = _pictures(disposable)
    return make_frames(sizes, roles, picture, np.sort(times_ns), has_pictures=False)


def _pictures(disposable: NDArray[np.bool_]) -> Integers:
    """Of frames in decoding order. B frames are played before the other frame that they follow."""
    picture = np.arange(len(disposable)) - 1
    anchors = np.flatnonzero(~disposable)
    picture[anchors] = np.append(anchors[1:], len(disposable)) - 1
    return picture


def _decoding_order(disposable: NDArray[np.bool_]) -> Integers:
    """Of frames in playing order. B frames are decoded after the next other frame."""
    place = np.arange(len(disposable), dtype=float)
    anchors = np.flatnonzero(~disposable)
    place[anchors[1:]] = anchors[:-1] + 0.5
    return np.argsort(place)


def _rows(lines: list[str]) -> Iterator[tuple[int, Role, int, int]]:
    first = True
    for row, line in enumerate(lines, 1):
        fields = _fields(line)
        if not fields or fields[0].startswith("#") or fields[0].lower() == "sep=":
            continue
        header, first = first and all(number(field) is None for field in fields), False
        if header:
            continue
        if len(fields) != 5:
            raise Fault("expected an EvalVid trace's frame number, type, bytes, packets and time", row)
        kind, size, time_s = fields[1].upper(), number(fields[2]), number(fields[4].replace(",", "."))
        if kind not in _ROLES:
            raise Fault(f"the type is {fields[1]!r:.20}; expected I, H, P or B", row)
        if size is None or not _WHOLE.fullmatch(fields[2]) or not 1 <= size <= MOST_CONTENT_BYTES:
            raise Fault(f"the size is {fields[2]!r:.20}; expected 1 to {MOST_CONTENT_BYTES:,} bytes", row)
        if time_s is None or not 0 <= time_s <= _LATEST_S:
            raise Fault(f"the time is {fields[4]!r:.20}; expected seconds, from 0", row)
        yield row, _ROLES[kind], int(size), round(time_s * 1e6) * 1000


def _fields(line: str) -> list[str]:
    """Commas part the fields only where nothing else does, as they may be decimal ones."""
    line = line.replace('"', " ").replace("'", " ")
    fields = re.findall(r"[^\s;]+", line)
    if len(fields) < 5 or any(field.endswith(",") for field in fields):
        return re.findall(r"[^\s;,]+", line)
    return fields
