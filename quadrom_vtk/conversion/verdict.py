"""From the reports on all the runs: the errors, the warnings and the study."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from quadrom_vtk.conversion.flaws import warn_of_endings
from quadrom_vtk.conversion.reading import RunReport
from quadrom_vtk.conversion.runs.run import is_time
from quadrom_vtk.conversion.selection import Selection
from quadrom_vtk.errors import QuadROMError, counted, warn
from quadrom_vtk.study.store import Key, Store
from quadrom_vtk.study.study import Study

TIME = "time"
_NOTICES_SHOWN = 5


def judge(reports: Sequence[RunReport], source: str, skip_bad: bool) -> None:
    """Raise one error for all the bad runs, or warn of them, and of whatever else is amiss."""
    for report in reports if skip_bad else ():
        report.fault = report.fault or (report.flaw and f"{report.flaw}. Run it again.")
    good = [report for report in reports if report.fault is None]
    # These come before the error, as the next attempt does not read the good runs again.
    notices = list(dict.fromkeys(notice for report in good for notice in report.notices))
    for notice in notices[:_NOTICES_SHOWN]:
        warn(notice)
    if len(notices) > _NOTICES_SHOWN:
        warn(f"{source}: {len(notices) - _NOTICES_SHOWN} more warnings on runs are not shown.")
    warn_of_left_out({name for report in good for name in report.other_fields}, source)
    if bad := len(reports) - len(good):
        if not skip_bad or not good:
            raise bad_runs(reports, source)
        warn(f"{source}: skipped {counted(bad, 'bad run')}:\n{_faults(reports)}")
    if flawed := [f"  {report.run.name}: {report.flaw}." for report in good if report.flaw]:
        remedy = "They are kept. Run them again, or leave them out with --skip-bad (skip_bad=True)."
        warn("\n".join([f"{source}: some runs look bad:", *flawed, remedy]))
    warn_of_endings(good, source)


def warn_of_left_out(fields: set[str], source: str) -> None:
    """Name the fields that only some runs have, if any."""
    if names := ", ".join(sorted(fields)):
        warn(f"{source}: {names} left out, as not every run has them throughout.")


def warn_of_unshared(unshared: Mapping[str, set[Key]], reference: str, source: str) -> None:
    """Name the cell and face values that are left out, and the runs that lack them."""
    keys = sorted(set().union(*unshared.values()))
    arrays = ", ".join(f"{key.field} on the {key.at}" for key in keys)
    runs = ", ".join(list(unshared)[:_NOTICES_SHOWN]) + ", ..." * (len(unshared) > _NOTICES_SHOWN)
    warn(
        f"{source}: {arrays} left out. These runs lack them, or have other cells or patches than "
        f"{reference}: {runs}. The values at the vertices are kept. For the rest, leave those "
        "runs out."
    )


def bad_runs(reports: Sequence[RunReport], source: str) -> QuadROMError:
    """The error that lists every bad run."""
    bad = [report for report in reports if report.fault is not None]
    if len(reports) == 1 and bad[0].run.name == source:
        return QuadROMError(f"{source}: {bad[0].fault}")
    remedy = "\nMend them, or go on without them with --skip-bad (skip_bad=True)."
    return QuadROMError(
        f"{source}: {len(bad)} of {len(reports)} runs cannot be used:\n{_faults(reports)}"
        + (remedy if len(bad) < len(reports) else "")
    )


def study_of(
    reports: Sequence[RunReport],
    reference: Study,
    store: Callable[[list[str]], Store],
    selection: Selection,
    source: str,
) -> Study:
    """The study of the good runs, over the store that `store` makes of their stamps."""
    good = [report for report in reports if report.fault is None]
    timed = any(len(report.stamps) > 1 for report in good)
    rows = [(index, report, time) for index, report in enumerate(good) for time in report.stamps]
    names = [*good[0].run.parameters, *selection.entries, *([TIME] if timed else [])]
    _check_parameters(names, [report for _, report, time in rows if timed and time is None], source)
    values = np.array(
        [
            [*report.run.parameters.values(), *report.entries.values(), *([time] if timed else [])]
            for _, report, time in rows
        ],
        np.float64,
    )
    results = {n: np.concatenate([r.results[n] for r in good]) for n in good[0].results}
    for name in results.keys() & set(names):
        raise QuadROMError(
            f"{source}: {name!r} would be a parameter and a result. Rename the result, or start "
            "the column's name with '#'."
        )
    series = _series(good)
    origins = [(time, report.stamps[time]) for _, report, time in rows]
    return Study(
        reference.geometry,
        dict(zip(names, values.T, strict=True)),
        tuple(
            f"{report.run.name} at time {time:.12g}" if timed else report.run.name
            for _, report, time in rows
        ),
        np.array([series[index] for index, _, _ in rows]),
        store([stamp for _, stamp in origins]),
        np.arange(len(rows)),
        TIME if timed else _time_column(names) if len(set(series)) < len(good) else None,
        selection.region,
        {report.run.name: report.fault for report in reports if report.fault is not None},
        origins,
        reference.solved_at,
        reference.reference,
        results,
        {name: selection.results.get(name, name) for name in results},
    )


def _time_column(names: Iterable[str]) -> str | None:
    return next(filter(is_time, names), None)


def _series(good: Sequence[RunReport]) -> list[int]:
    """A number for each run, which is one for the rows that are times of one case."""
    numbers: dict[object, int] = {}
    keys = (
        r.run.path if r.run.sure and _time_column(r.run.parameters) else i
        for i, r in enumerate(good)
    )
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _check_parameters(names: list[str], timeless: list[RunReport], source: str) -> None:
    if not names:
        raise QuadROMError(
            f"{source}: gives no parameter. Use a table with a column of numbers, a pattern such "
            "as 'runs/Re_{Re}', an OpenFOAM entry (--entry), or several times (--time all)."
        )
    for name in (name for name in names if names.count(name) > 1):
        raise QuadROMError(
            f"{source}: two parameters would be named {name!r}. Rename the column or the entry."
        )
    if timeless:
        raise QuadROMError(
            f"{source}: {timeless[0].run.name} has no times, but other runs have several. "
            "Leave it out, or read the last time only."
        )


def _faults(reports: Sequence[RunReport]) -> str:
    runs: dict[str, list[str]] = {}
    for report in reports:
        if report.fault is not None:
            runs.setdefault(report.fault, []).append(report.run.name)
    # Steady runs end at times of their own, so one mistake gives faults that differ in numbers.
    kinds = {re.sub(r"\d[\d.e+, -]*", "", fault) for fault in runs}
    if len(kinds) == 1 and sum(map(len, runs.values())) == len(reports) > 3:
        return (
            f"  {reports[0].run.name}: {reports[0].fault}\n  All the others fail in the same way."
        )
    return "\n".join(f"  {', '.join(names)}: {fault}" for fault, names in runs.items())
