"""Choosing among the times that a case has."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.source import Source

TimeSpec = str | float | tuple[float, float]

_RELATIVE = 1e-6  # covers times that were summed step by step, or stored in single precision
_OF_A_STEP = 1e-3


def select_times(
    source: Source, spec: TimeSpec, where: str, fields: Sequence[str] | None = None
) -> list[float | None]:
    """The case's own times that "last", "all", a value, "a:b" or (a, b) names, for those `fields`.

    A range includes its ends. A case without time gives [None] for "last" and "all".
    """
    ends = parse_time(spec)
    times = source.times_of(fields) if isinstance(ends, str) or len(ends) > 1 else source.times()
    if isinstance(ends, str):
        return [*(times if ends == "all" else times[-1:])] or [None]
    if not times:
        raise QuadROMError(f"{where}: has no times, so time {spec} is not there. Leave it out.")
    found = [
        time
        for time, slack in zip(times, _slacks(times), strict=True)
        if ends[0] - slack <= time <= ends[-1] + slack
    ]
    if found:
        return [*found]
    if len(ends) == 2:
        raise QuadROMError(
            f"{where}: no time from {ends[0]:.12g} to {ends[1]:.12g}. It has {list_times(times)}."
        )
    nearest = min(times, key=lambda time: abs(time - ends[0]))
    raise QuadROMError(
        f"{where}: no time {ends[0]:.12g}. It has {list_times(times)}. "
        f"The nearest is {nearest:.12g}."
    )


def select_time(
    source: Source, spec: TimeSpec, where: str, fields: Sequence[str] | None = None
) -> float | None:
    """Like `select_times`, for work on a single time."""
    times = select_times(source, spec, where, fields)
    if len(times) > 1:
        raise QuadROMError(
            f"{where}: time {spec!r} names {len(times)} times, but one is needed here. "
            "Give a value or 'last', or read the case as a study."
        )
    return times[0]


def list_times(times: Sequence[float]) -> str:
    """Times for a message: "times 0, 0.5, 1" or "51 times from 0 to 1"."""
    if len(times) > 6:
        return f"{len(times)} times from {times[0]:.12g} to {times[-1]:.12g}"
    return f"time{'s' * (len(times) > 1)} {', '.join(f'{time:.12g}' for time in times)}"


def _slacks(times: Sequence[float]) -> list[float]:
    """By how much each time may differ from the value that names it."""
    if len(times) == 1:
        return [_RELATIVE * abs(times[0])]
    gaps = [math.inf, *(later - earlier for earlier, later in pairwise(times)), math.inf]
    return [
        min(_RELATIVE * max(abs(time), step), _OF_A_STEP * step)
        for time, step in zip(times, map(min, pairwise(gaps)), strict=True)
    ]


def parse_time(spec: TimeSpec) -> str | list[float]:
    """The word "last" or "all", one finite value, or the two ends of a range."""
    if isinstance(spec, str) and (word := spec.strip().lower()) in ("last", "all"):
        return word
    try:
        if isinstance(spec, str) and ":" in spec:
            low, high = spec.split(":")
            ends = [float(low.strip() or "-inf"), float(high.strip() or "inf")]
        elif isinstance(spec, tuple) and len(spec) == 2:  # a list looks like two single times
            ends = [float(end) for end in spec]
        else:
            ends = [float(spec)]
    except (TypeError, ValueError):
        ends = []
    if (len(ends) == 1 and math.isfinite(ends[0])) or (len(ends) == 2 and ends[0] <= ends[1]):
        return ends
    raise QuadROMError(
        f"{spec!r} is not a time. Give 'last', 'all', a value, or a rising range such as '0.5:2'."
    )
