"""Numbers as people and spreadsheets write them: 0.5, 0,5, 1 000, 1.234,5, 5E-03, 50 %."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019\uff0e\uff0d", "--   '.-")
_FAULT = re.compile(
    r"[+-]?(nan|inf|infinity)$|#(n/?[av]|div|ref|val|wert|nam|num|zahl|##)|=", re.IGNORECASE
)
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b|\d{1,3}:\d\d|\d{1,2}\.? [^\W\d]+\.? \d{4}")


def _pattern(mark: str, separators: str) -> re.Pattern[str]:
    whole = rf"(?!0)\d{{1,3}}(?P<group>[{separators}])\d{{3}}(?:(?P=group)\d{{3}})*|\d*"
    return re.compile(
        rf"(?P<sign>[+-]?) ?(?=[{mark}]?\d)(?P<whole>{whole})(?:[{mark}](?P<part>\d*))?"
        r"(?(group)|(?:[eEdD](?P<power>[+-]?\d{1,4}))?)(?P<percent> ?%)?"
    )


_STYLES = {".": _pattern(".", ", '"), ",": _pattern(",", ". '")}


class Exact(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""


class Reading(NamedTuple):
    """A cell's value, and whether a point or a comma marks its thousands, in one style."""

    value: float
    grouped: bool


def readings(cell: str) -> dict[str, Reading]:
    """A cell's finite value under each decimal mark, "." and ",", with which it is a number."""
    found = {}
    for mark in "." if isinstance(cell, Exact) else ".,":
        if parts := _STYLES[mark].fullmatch(cell.translate(_PLAIN)):
            whole = re.sub(r"\D", "", parts["whole"])
            power = int(parts["power"] or 0) - 2 * bool(parts["percent"])
            value = float(f"{parts['sign']}{whole}.{parts['part'] or 0}e{power}")
            if math.isfinite(value):
                found[mark] = Reading(value, parts["group"] in (".", ","))
    return found


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    options = (readings(cell) for cell in cells if not isinstance(cell, Exact))
    return {next(iter(found)) for found in options if len(found) == 1}


def meant_as_number(cell: str) -> bool:
    """Whether text that is no number looks like an attempt at one: "5 m/s", "1..2", "#DIV/0!"."""
    starts = re.match(r"[-+(<>~$€£' ]*[.,]?\d", cell.translate(_PLAIN))
    return bool(_FAULT.match(cell) or (starts and not _DATE.match(cell)))
