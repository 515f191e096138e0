"""ns-2 movement traces, as BonnMotion, SUMO and ns-2's setdest write them."""

import re
import reprlib
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario.recordings import text
from ncmi_ns3.scenario.recordings.text import Fault
from ncmi_ns3.scenario.sections import PHONE_HEIGHT_M, Devices

MOST_MOVES = 200_000
_KEY = "devices.mobility_trace"
_MOST_METRES, _MOST_MPS, _MOST_SECONDS = 100_000, 1000, 1e9
# A trace may be in a map's coordinates, which the origin brings back to the cell.
_MOST_MAP_METRES = 1e8
_NODE = r"\$node_\((\d{1,9})\)"
_PLACE = re.compile(rf"{_NODE} set ([xyz])_ (\S+)")
_MOVE = re.compile(rf'\$ns_ at (\S+) " ?{_NODE} setdest (\S+) (\S+) ([^\s"]+) ?"')


class Move(NamedTuple):
    """From this time on, the node heads for this place."""

    time_s: float
    x_m: float
    y_m: float
    speed_mps: float


@dataclass(frozen=True)
class Track:
    start_m: tuple[float, float, float]
    moves: tuple[Move, ...]


def read_tracks(devices: Devices, count: int) -> list[Track]:
    """Of the nodes with the lowest numbers, in the cell's coordinates."""
    assert devices.mobility_trace is not None
    named = f"{_KEY} = {str(devices.mobility_trace)!r}"
    tracks = text.read(_KEY, devices.mobility_trace, _parse)[:count]
    if len(tracks) < count:
        nodes = f"{len(tracks)} node{'s' * (len(tracks) > 1)}"
        raise InputError(f"{named}: has {nodes} for {count} devices; lower devices.count")
    if sum(len(track.moves) for track in tracks) > MOST_MOVES:
        raise InputError(f"{named}: the devices may have at most {MOST_MOVES:,} setdest lines in all")
    east, north = devices.origin_m

    def placed(x_m: float, y_m: float) -> tuple[float, float]:
        if max(abs(x_m + east), abs(y_m + north)) > _MOST_METRES:
            raise InputError(
                f"{named}: ({x_m:g}, {y_m:g}) is over {_MOST_METRES:,} m from the base station; "
                "set devices.origin_m"
            )
        return x_m + east, y_m + north

    return [
        Track(
            (*placed(*track.start_m[:2]), track.start_m[2]),
            tuple(Move(move.time_s, *placed(move.x_m, move.y_m), move.speed_mps) for move in track.moves),
        )
        for track in tracks
    ]


def _parse(lines: list[str]) -> list[Track]:
    places: dict[int, dict[str, float]] = defaultdict(dict)
    moves: dict[int, list[Move]] = defaultdict(list)
    first_rows: dict[int, int] = {}
    for row, written in enumerate(lines, 1):
        line = re.sub("[\u201c\u201d]", '"', " ".join(written.partition("#")[0].lower().split())).rstrip("; ")
        if not line or "$god_" in line:  # ns-2's table of hop counts
            continue
        if place := _PLACE.fullmatch(line):
            node, axis = int(place[1]), place[2]
            low, high = (0.0, _MOST_METRES) if axis == "z" else (-_MOST_MAP_METRES, _MOST_MAP_METRES)
            metres = _number(place[3], f"{axis.upper()}_", low, high, row)
            if places[node].setdefault(axis, metres) != metres:
                raise Fault(f"node {node} already starts at another {axis.upper()}_", row)
        elif move := _MOVE.fullmatch(line):
            node = int(move[2])
            x_m, y_m = (_number(move[n], "a place", -_MOST_MAP_METRES, _MOST_MAP_METRES, row) for n in (3, 4))
            time_s = _number(move[1], "the time", 0, _MOST_SECONDS, row)
            moves[node].append(Move(time_s, x_m, y_m, _number(move[5], "the speed", 0, _MOST_MPS, row)))
        else:
            expected = """'$node_(N) set X_ METRES' or '$ns_ at TIME "$node_(N) setdest X Y SPEED"'"""
            raise Fault(f"{reprlib.repr(written.strip())}: expected {expected}", row)
        first_rows.setdefault(node, row)
    if not first_rows:
        raise Fault("it has no node")
    tracks = []
    for node, row in sorted(first_rows.items()):
        start = places[node]
        if not {"x", "y"} <= start.keys():
            raise Fault(f"node {node} has no start; set its X_ and Y_", row)
        in_order = sorted(moves[node], key=lambda move: move.time_s)
        tracks.append(Track((start["x"], start["y"], start.get("z") or PHONE_HEIGHT_M), tuple(in_order)))
    return tracks


def _number(word: str, what: str, lowest: float, highest: float, row: int) -> float:
    value = text.number(word)
    if value is None or not lowest <= value <= highest:
        raise Fault(
            f"{what} is {reprlib.repr(word)}; expected a number from {lowest:,.0f} to {highest:,.0f}", row
        )
    return value
