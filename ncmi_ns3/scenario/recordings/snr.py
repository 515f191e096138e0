"""SNR over time: a plain table, or a drive-test log as G-NetTrack and the UCC data set save it."""

import contextlib
import csv
import itertools
import re
import reprlib
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from ncmi_ns3.scenario.recordings import text
from ncmi_ns3.scenario.recordings.text import Fault
from ncmi_ns3.scenario.sections import HIGHEST_SNR_DB, LOWEST_SNR_DB

MOST_SAMPLES = 1_000_000
MOST_SECONDS = 1e9
# A gap is long if it is both this long, and this many times the usual step.
_GAP_S, _GAP_STEPS = 5, 10
_HEADER_WITHIN = 100
_SEPARATORS = "\t;,| "
# Names without their case and punctuation, the best first. Each name of a time has its unit in seconds.
_SNR_NAMES = ("snr", "snrdb", "sinr", "sinrdb", "rssnr")
_TIME_NAMES = {
    **dict.fromkeys(("timestamp", "datetime", "time", "times", "timesec", "t", "ts", "seconds"), 1.0),
    **dict.fromkeys(("timestampms", "timems", "tms"), 0.001),
}
# The last is Android's value for "unavailable".
_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "2147483647"}
_YEAR_FIRST = re.compile(r"(\d{4})[./-](\d\d)[./-](\d\d)[_ T](\d\d)[.:](\d\d)[.:](\d\d.*)")


@dataclass(frozen=True, eq=False)
class SnrTrace:
    """Each value holds from its time until the next. Times rise from 0."""

    times_s: tuple[float, ...]
    snrs_db: tuple[float, ...]

    def stale_from_s(self, offset_s: float) -> float | None:
        """When, from this time on, a value has first held for much longer than is usual."""
        return next((max(start, offset_s) for start, end in self._stale_s if end > offset_s), None)

    @cached_property
    def _stale_s(self) -> list[tuple[float, float]]:
        steps = list(itertools.pairwise(self.times_s))
        long_s = max(_GAP_S, _GAP_STEPS * statistics.median_low([b - a for a, b in steps] or [0]))
        return [(start + long_s, end) for start, end in steps if end - start > long_s]


@dataclass(frozen=True)
class _Layout:
    separator: str
    #: The header's names; empty in a table of two bare columns.
    names: tuple[str, ...] = ()
    time: int = 0
    snr: int = 1


def read_snr_trace(path: Path) -> SnrTrace:
    return text.read("cellular.snr_trace", path, _parse)


def _parse(lines: list[str]) -> SnrTrace:
    samples: dict[float, float] = {}
    first_s, last_s = None, 0.0
    for row, time_s, snr_db in _samples(lines):
        first_s = time_s if first_s is None else first_s
        since_s = round(time_s - first_s, 6)
        if since_s < last_s:
            raise Fault(f"the time goes back by {last_s - since_s:g} s; sort the rows by time", row)
        if since_s > MOST_SECONDS or len(samples) == MOST_SAMPLES:
            raise Fault(f"a trace may have at most {MOST_SAMPLES:,} samples over {MOST_SECONDS:,.0f} s", row)
        samples[last_s := since_s] = snr_db
    if not samples:
        raise Fault("no row has an SNR")
    return SnrTrace(tuple(samples), tuple(samples.values()))


def _samples(lines: list[str]) -> Iterator[tuple[int, float, float]]:
    layout, skipped = _layout(lines)
    width = len(layout.names) or 2
    for row, line in enumerate(lines[skipped:], skipped + 1):
        if _is_blank(line):
            continue
        cells = _cells(line, layout.separator)
        if len(cells) <= max(layout.time, layout.snr) or any(cells[width:]):
            raise Fault(f"has {len(cells)} cells; expected {width}", row)
        time, snr = cells[layout.time], cells[layout.snr]
        # Logs that were joined repeat their header.
        if snr.lower() in _MISSING or (layout.names and snr[0].isalpha() and _name(snr) in _SNR_NAMES):
            continue
        snr_db = _number(re.sub(r"(?i) *db$", "", snr))
        if snr_db is None or not LOWEST_SNR_DB <= snr_db <= HIGHEST_SNR_DB:
            expected = f"a number of dB from {LOWEST_SNR_DB} to {HIGHEST_SNR_DB}"
            raise Fault(f"the SNR is {reprlib.repr(snr)}; expected {expected}", row)
        yield row, _seconds(time, layout.names[layout.time] if layout.names else "time", row), snr_db


def _layout(lines: list[str]) -> tuple[_Layout, int]:
    """With the number of lines before the data."""
    for row, line in enumerate(lines[:_HEADER_WITHIN], 1):
        for separator in _SEPARATORS:
            # A unit may stand apart from its name, which must not make it a column.
            header = re.sub(r" +(?=[(\[])", "", line.lstrip("# "))
            names = tuple(map(_name, _cells(header, separator)))
            time = next((name for name in _TIME_NAMES if name in names), None)
            snr = next((name for name in _SNR_NAMES if name in names), None)
            if time and snr:
                if names.count(time) > 1 or names.count(snr) > 1:
                    raise Fault("two columns have the name of the time, or of the SNR", row)
                return _Layout(separator, names, names.index(time), names.index(snr)), row
    for row, line in enumerate(lines, 1):
        if _is_blank(line):
            continue
        for separator in _SEPARATORS:
            cells = _cells(line.rstrip(separator), separator)
            if len(cells) == 2 and _number(cells[1]) is not None:
                return _Layout(separator), row - 1
        raise Fault("expected a header that names the columns time_s and snr_db, or those two numbers", row)
    raise Fault("the file is empty")


def _is_blank(line: str) -> bool:
    return not line.strip(_SEPARATORS + '"') or line.lstrip().startswith("#")


def _cells(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _name(cell: str) -> str:
    return re.sub("[^a-z0-9]", "", cell.lower())


def _number(cell: str) -> float | None:
    return text.number(cell.replace(",", "."))


def _seconds(cell: str, name: str, row: int) -> float:
    if (number := _number(cell)) is not None:
        unit_s = _TIME_NAMES[name]
        if unit_s == 1 and number > 1e11:
            raise Fault(f"the time {cell} is too large for seconds; name the column time_ms", row)
        # That is how a spreadsheet saves a date of this century that has lost its format.
        if name in ("timestamp", "datetime") and 36_000 < number < 60_000:
            raise Fault(f"the time {cell} may count days; save it as a date, or name the column time_s", row)
        return number * unit_s
    with contextlib.suppress(ValueError):
        if parts := _YEAR_FIRST.fullmatch(cell):
            moment = datetime.fromisoformat("{}-{}-{}T{}:{}:{}".format(*parts.groups()))
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    expected = "seconds, or a date with the year first, such as 2025-07-18 22:12:21"
    raise Fault(f"the time is {reprlib.repr(cell)}; expected {expected}", row)
