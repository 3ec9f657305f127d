"""The solver's own results: a number for each snapshot, from a table in or beside each case."""

from __future__ import annotations

import contextlib
import functools
import glob
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.conversion.reading import RunReport
from quadrom_vtk.conversion.runs.listing import list_runs
from quadrom_vtk.conversion.runs.run import Run, is_time
from quadrom_vtk.conversion.runs.table import case_column, numbers_or_gaps
from quadrom_vtk.errors import QuadROMError, QuadROMWarning, choices, warn
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers.guards import reading
from quadrom_vtk.tables.columns import Table
from quadrom_vtk.tables.history import number, read_history
from quadrom_vtk.tables.read import read_table

# OpenFOAM writes times with six digits.
_SAME_TIME = 1e-5


class _Column(NamedTuple):
    """`times` is None if the table has none."""

    path: Path
    times: FloatArray | None
    values: FloatArray


def add_results(reports: Sequence[RunReport], wanted: Mapping[str, str], beside: Path) -> None:
    """Give each good run its results, or a fault. `wanted` has "FILE:COLUMN" by name."""
    finder = _Finder(beside)
    for report in (report for report in reports if report.fault is None):
        run, times = report.run, list(report.stamps)
        try:
            for name, value in run.results.items():
                report.results[name] = [value] * len(times)
                if np.isnan(value):
                    raise QuadROMError(f"its row has no number for {name!r}. Fill that in.")
            for name, place in wanted.items():
                if name not in run.results:
                    column = finder.column(run, *place.split(":", 1))
                    report.results[name] = [_at(column, time, len(times)) for time in times]
        except QuadROMError as error:
            report.fault = str(error)


def offered(source: PathLike, wanted: Mapping[str, str]) -> dict[str, str]:
    """Those of the `wanted` results whose column, or whose file in some run, a source has."""
    found: dict[str, str] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", QuadROMWarning)  # reading the runs gives them
        for name, place in wanted.items():
            with contextlib.suppress(QuadROMError):
                runs, (pattern, colon, _) = list_runs(source, {name: place}), place.partition(":")
                if not colon or any(result_files(r, pattern, Path(source).parent) for r in runs):
                    found[name] = place
    return found


def result_files(run: Run, pattern: str, beside: Path) -> list[Path]:
    """Those in the case's folder, or else in the folder `beside`. {case} is the case's name."""
    folder = run.path if run.path.is_dir() else run.path.parent
    name = run.path.name if run.path.is_dir() else run.path.stem
    pattern = pattern.replace("\\", "/").replace("[", "[[]").replace("{case}", glob.escape(name))
    for root in (folder, beside):
        if found := sorted(root / match for match in glob.glob(pattern, root_dir=root)):  # noqa: PTH207
            return found
    return []


class _Finder:
    """A table that all the runs share is read once."""

    def __init__(self, beside: Path) -> None:
        self._beside, self._owners = beside, dict[Path, Path]()
        self._table = functools.lru_cache(8)(lambda path, name: read_table(path, [name]))

    def column(self, run: Run, pattern: str, name: str) -> _Column:
        paths = result_files(run, pattern, self._beside)
        if not paths:
            raise QuadROMError(f"{run.path}: has no {pattern}. Check the path, or write the file.")
        return _joined([self._read(run, _latest(path), name) for path in paths])

    def _read(self, run: Run, path: Path, name: str) -> _Column:
        with reading(path):
            columns = read_history(path)
        if columns is not None:
            if name not in columns:
                raise QuadROMError(f"{path}: no column {name!r}. {choices(name, columns)}")
            self._claim(path, run)
            times, values = (np.array([*map(number, columns[key])]) for key in ("Time", name))
            return _Column(path, times, values)
        table = self._rows_of(run, self._table(path, name))
        clock = next((n for n, title in enumerate(table.names) if is_time(title)), None)
        values = numbers_or_gaps(table, table.column(name))
        return _Column(path, None if clock is None else table.numbers(clock), values)

    def _rows_of(self, run: Run, table: Table) -> Table:
        """All the rows of a run's own table; of one that names cases, those that name it."""
        if (case := case_column(table)) is None:
            self._claim(table.path, run)
            return table
        own = os.path.abspath(run.path)  # noqa: PTH100
        rows = [
            row
            for row in table.rows
            if os.path.abspath(table.path.parent / row.cells[case]) == own  # noqa: PTH100
            or row.cells[case] == run.name
        ]
        if not rows or (len(rows) > 1 and not any(map(is_time, table.names))):
            raise QuadROMError(f"{table.path}: has {len(rows)} rows for {run.name}. Give it one.")
        return replace(table, rows=rows)

    def _claim(self, path: Path, run: Run) -> None:
        if (owner := self._owners.setdefault(path.resolve(), run.path)) != run.path:
            raise QuadROMError(
                f"{path}: would be the results of {owner} too. Give it a column 'case', or put "
                "{case} in the file's name."
            )


def _latest(path: Path) -> Path:
    """Run again from the same time, OpenFOAM leaves force.dat alone and writes force_0.dat."""
    again = path.with_name(f"{path.stem}_{path.parent.name}{path.suffix}")
    if not again.is_file():
        return path
    warn(f"{again}: is of a later run than {path.name}, so it is read in its place.")
    return again


def _joined(parts: list[_Column]) -> _Column:
    """The tables of a run that was restarted. Each holds until the next one begins."""
    parts = list({part.path: part for part in parts}.values())
    timed = [(part.times, part) for part in parts if part.times is not None]
    if len(parts) > 1 and (
        len(timed) < len(parts) or len({part.path.parent.parent for part in parts}) > 1
        or len({part.path.parent for part in parts}) < len(parts)
    ):  # fmt: skip
        raise QuadROMError(f"{parts[0].path} and {parts[1].path} both match. Name one of them.")
    if not timed:
        return parts[0]
    for own, part in timed:
        if not (np.diff(own) > 0).all():
            raise QuadROMError(
                f"{part.path}: its times do not rise from row to row. Write one row for each time."
            )
    timed.sort(key=lambda pair: (np.nan_to_num(number(pair[1].path.parent.name)), pair[0][0]))
    times, values = np.zeros(0), np.zeros(0)
    for own, part in timed:
        kept = times < own[0]
        times, values = np.append(times[kept], own), np.append(values[kept], part.values)
    return _Column(timed[-1][1].path, times, values)


def _at(column: _Column, time: float | None, snapshots: int) -> float:
    """At the snapshot's time, linearly between rows. Without times, the last row."""
    path, times, values = column
    if times is None and snapshots > 1 and len(values) > 1:
        raise QuadROMError(f"{path}: has several rows, but no column 'time'. Add one.")
    if times is None or time is None:
        value = values[-1]
    else:
        nearest = int(np.abs(times - time).argmin())
        gap, step = abs(times[nearest] - time), np.diff(times).max(initial=0)
        if gap <= _SAME_TIME * abs(time):
            value = values[nearest]
        elif times[0] < time < times[-1]:
            value = np.interp(time, times, values)
        elif gap <= step * (1 + _SAME_TIME):
            warn(f"{path}: has no row for time {time:g}, so that of {times[nearest]:g} is taken.")
            value = values[nearest]
        else:
            raise QuadROMError(
                f"{path}: covers the times {times[0]:g} to {times[-1]:g}, and the snapshot is of "
                f"time {time:g}. Choose another time, or write the table again."
            )
    if not np.isfinite(value):
        raise QuadROMError(f"{path}: has no finite number in that row. Run the solver again.")
    return float(value)
