"""Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with grouped digits."""

import re
from collections.abc import Iterable

_PLAIN = {mark: re.compile(rf"[-+]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII) for mark in ".,"}
_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9]\d?\d?([{other} '\u00a0\u2009\u202f\u2019])\d{{3}}(\1\d{{3}})*([{mark}]\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}


class Ambiguous(Exception):
    """The text is two different numbers, and the message gives them."""


def _readings(text: str) -> dict[str, str]:
    """The number in plain notation, by each decimal mark with which the text is one."""
    text, readings = text.strip().replace("\u2212", "-"), {}
    for mark in ".,":
        if _PLAIN[mark].fullmatch(text):
            readings[mark] = text.replace(mark, ".")
        elif grouped := _GROUPED[mark].fullmatch(text):
            readings[mark] = text.replace(grouped[1], "").replace(mark, ".")
    return readings


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that cannot be anything but decimal somewhere in these texts."""
    marks: set[str] = set()
    for text in texts:
        unseen = {mark for mark in ".," if mark in text} - marks
        if unseen and len(readings := _readings(text)) == 1:
            marks |= unseen & readings.keys()
    return marks


def plain_number(text: str, marks: set[str], *, whole: bool) -> str:
    """A number in plain notation, given the decimal ``marks`` of its file. Any other text is left alone.

    Digits grouped by a point or a comma, with no fraction after them, are trusted only where a ``whole``
    number belongs: a spreadsheet that expects commas opens 1.234567 as a million, and saves 1.234.567.
    """
    readings = _readings(text)
    if len(set(readings.values())) == 2:
        mark = next(iter(marks)) if len(marks) == 1 else None
        if mark and (whole or mark in text):
            return readings[mark]
        raise Ambiguous(" or ".join(sorted(readings.values(), key=float)))
    number = next(iter(readings.values()), text)
    if readings and not whole and text.count(".") > 1 and "," not in text:
        raise Ambiguous(f"{number}, or a fraction whose point a spreadsheet has moved")
    return number
