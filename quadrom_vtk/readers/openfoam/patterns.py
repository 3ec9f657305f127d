"""Keywords that are regular expressions, such as "(inlet|outlet).*".

Python's `re` backtracks, so a pattern from a case could keep it busy for years. This matcher
follows all positions in the name at once, and leaves only single characters to `re`.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.scanner import Quoted

MAX_LENGTH = 4096
_MAX_GROUPS = 16
_MAX_WORK = 1_000_000
_PIECE = re.compile(r"\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|\{\d{1,3}(?:,\d{0,3})?\}|.", re.S)
_CLASSES = {
    "alpha": "A-Za-z", "digit": "0-9", "alnum": "A-Za-z0-9", "upper": "A-Z", "lower": "a-z",
}  # fmt: skip
_REPEATS = {"*": (0, MAX_LENGTH), "+": (1, MAX_LENGTH), "?": (0, 1)}

# From a position in the name to the positions at which a part of the pattern can end.
_Step = Callable[[int], set[int]]
_Advance = Callable[[_Step, set[int]], set[int]]


def by_pattern(scope: dict[str, Any], name: str, where: str) -> dict[str, Any] | None:
    """The last dictionary in `scope` whose keyword is a pattern that `name` fits."""
    for key in reversed(scope):
        try:
            if isinstance(key, Quoted) and isinstance(scope[key], dict) and matches(str(key), name):
                return scope[key]
        except re.error as error:
            raise damaged(where, f"{key[:60]!r} is not a usable pattern: {error}") from None
    return None


def matches(pattern: str, name: str) -> bool:
    """Whether the whole name fits the pattern. Raises `re.error` for a pattern that is invalid."""
    if len(pattern) > MAX_LENGTH or len(name) > 255:
        raise re.error("it or the name is too long")
    flags = re.I if pattern.startswith("(?i)") else re.U
    pieces = _PIECE.findall(pattern.removeprefix("(?i)"))[::-1]
    step = _alternatives(pieces, name, flags, 0, _limited())
    if pieces:
        raise re.error("a bracket is never opened")
    return len(name) in step(0)


def _alternatives(pieces: list[str], name: str, flags: int, depth: int, advance: _Advance) -> _Step:
    if depth > _MAX_GROUPS:
        raise re.error("its brackets nest too deeply")
    branches: list[list[_Step]] = [[]]
    while pieces and pieces[-1] != ")":
        piece = pieces.pop()
        if piece == "|":
            branches.append([])
        elif piece not in ("^", "$"):
            if piece != "(":
                step = _character(piece, name, flags)
            else:
                step = _alternatives(pieces, name, flags, depth + 1, advance)
                if not pieces:
                    raise re.error("a bracket is never closed")
                pieces.pop()
            if pieces and (pieces[-1] in _REPEATS or re.match(r"\{\d", pieces[-1])):
                step = _repeat(step, pieces.pop(), advance)
            branches[-1].append(step)

    @cache
    def ends(start: int) -> set[int]:
        found: set[int] = set()
        for branch in branches:
            places = {start}
            for step in branch:
                places = advance(step, places)
            found |= places
        return found

    return ends


def _limited() -> _Advance:
    """A step from several positions at once, which gives up when one match has cost too much."""
    work = 0

    def advance(step: _Step, places: set[int]) -> set[int]:
        nonlocal work
        reached = [step(place) for place in places]
        work += 1 + len(reached) + sum(map(len, reached))
        if work > _MAX_WORK:
            raise re.error("it takes too many steps to match")
        return set().union(*reached)

    return advance


def _character(piece: str, name: str, flags: int) -> _Step:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        one = re.compile(re.sub(r"\[:(\w+):\]", lambda m: _CLASSES.get(m[1], ""), piece), flags)
    return lambda start: {start + 1} if one.match(name, start) else set()


def _repeat(step: _Step, piece: str, advance: _Advance) -> _Step:
    if piece in _REPEATS:
        least, most = _REPEATS[piece]
    else:
        bounds = piece[1:-1].split(",")
        least, most = int(bounds[0]), int(bounds[-1] or MAX_LENGTH)

    @cache
    def ends(start: int) -> set[int]:
        places = {start}
        for _ in range(least):
            places = advance(step, places)
        found = set(places)
        for _ in range(most - least):
            if not (places := advance(step, places) - found):
                break
            found |= places
        return found

    return ends
