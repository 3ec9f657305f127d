"""The runs that can be read, but are no solutions: crashed, never started or blown up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.conversion.reading import RunReport
from quadrom_vtk.conversion.selection import Selection
from quadrom_vtk.errors import warn
from quadrom_vtk.readers.times import parse_time
from quadrom_vtk.study.store import Key, Store
from quadrom_vtk.study.study import Study

_SAME_END = 1e-6  # relative
_SHOWN = 10
# A run has blown up if a field is this many times larger than in most runs, beyond what the square
# of a parameter explains. A field under the second is round-off, and no measure of anything.
_BLOWN_UP, _ROUND_OFF = 1e3, 1e-9


def find_flaws(
    reports: Sequence[RunReport],
    reference: Study,
    store: Callable[[list[str]], Store],
    selection: Selection,
) -> None:
    """Note each run's `flaw`, if it has one."""
    good = [report for report in reports if report.fault is None]
    if len(good) < 2:
        return
    for report, flaw in _blown_up(good, reference.field_names, store):
        report.flaw = flaw
    choice, started = parse_time(selection.time), not all(r.ending.unstarted for r in good)
    usual, count = Counter(report.end for report in good).most_common(1)[0]
    for report in good:
        ending = report.ending
        if (
            choice == "last"
            and 2 * count > len(good)
            and _early(report, usual)
            and not ending.finished
        ):
            report.flaw = f"stopped at time {report.end:.12g}, where the others reach {usual:.12g}"
        if ending.unstarted and started and isinstance(choice, str):
            report.flaw = "never left its initial condition"
        report.flaw = ending.crash or report.flaw


def warn_of_endings(good: Sequence[RunReport], source: str) -> None:
    """Name the runs that did not converge where others did, and those that ended early."""
    sound = [report for report in good if report.flaw is None]
    unconverged = [report for report in sound if report.ending.converged is False]
    if unconverged and any(report.ending.converged for report in sound):
        warn(
            f"{source}: stopped unconverged at the last iteration, where the others converged: "
            f"{_listed(unconverged)}. Run them for longer, or leave them out."
        )
    latest = max((time for r in sound for time in r.stamps if time is not None), default=None)
    if early := [report for report in sound if _early(report, latest)]:
        warn(
            f"{source}: {len(early)} of {len(good)} runs ended earlier than time {latest:.12g}: "
            f"{_listed(early)}. Check that they converged and did not crash."
        )


def _listed(reports: Sequence[RunReport]) -> str:
    earliest = sorted(reports, key=lambda report: report.end or 0.0)[:_SHOWN]
    more = f" and {len(reports) - _SHOWN} more" * (len(reports) > _SHOWN)
    return ", ".join(f"{report.run.name} (at {report.end:.12g})" for report in earliest) + more


def _early(report: RunReport, end: float | None) -> bool:
    """A steady run stops at an iteration of its own."""
    if report.end is None or end is None or report.ending.steady:
        return False
    return report.end < end - _SAME_END * abs(end)


def _blown_up(
    good: Sequence[RunReport], fields: Sequence[str], store: Callable[[list[str]], Store]
) -> Iterator[tuple[RunReport, str]]:
    last = store([list(report.stamps.values())[-1] for report in good])

    def peaks_of(row: int) -> list[float]:
        rows = np.array([row])
        return good[row].peaks or [
            np.abs(last.read(Key(n), rows, slice(None))).max() for n in fields
        ]

    table = np.array([[*r.run.parameters.values(), *r.entries.values()] for r in good])
    for name, peaks in zip(
        fields, np.transpose(list(map(peaks_of, range(len(good))))), strict=True
    ):
        order = np.argsort(peaks)
        for place in range((len(good) + 1) // 2, len(good)):
            below, row = order[place - 1], order[place]
            allowed = _BLOWN_UP * _ratio(table[below], table[row]) ** 2 * peaks[below]
            if peaks[below] > _ROUND_OFF and peaks[row] > allowed:
                for own in order[place:]:
                    cause = f"{name!r} reaches {peaks[own]:.2g}, and at most {peaks[below]:.2g}"
                    yield good[own], f"has blown up: {cause} in the sound runs"
                break


def _ratio(first: FloatArray, second: FloatArray) -> float:
    """The largest factor between two runs' parameters."""
    sizes = np.abs([first, second])[:, (first != 0) & (second != 0)]
    return float((sizes.max(axis=0) / sizes.min(axis=0)).max(initial=1))
