"""A worker's job: one run -> its parts."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.conversion.matching import Matcher, OtherMesh, Remeshed
from quadrom_vtk.conversion.parts import Parts
from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.conversion.selection import Selection
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.parallel.outcome import Outcome
from quadrom_vtk.readers import openfoam
from quadrom_vtk.readers.source import Ending
from quadrom_vtk.study.checks import check_finite
from quadrom_vtk.study.store import Key
from quadrom_vtk.study.study import Study

if TYPE_CHECKING:
    from quadrom_vtk.conversion.shapes import ShapeMatcher


@dataclass
class RunReport:
    """What came of one run."""

    run: Run
    stamps: dict[float | None, str] = field(default_factory=dict)  # by time
    entries: dict[str, float] = field(default_factory=dict)
    results: dict[str, list[float]] = field(default_factory=dict)  # at each time
    end: float | None = None  # the last time that the solver wrote
    ending: Ending = field(default_factory=Ending)
    peaks: list[float] | None = None  # each field's largest size in the last snapshot, if read
    flaw: str | None = None  # why it should be left out, although it can be read
    fresh: bool = False  # whether anything had to be read
    other_fields: list[str] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)  # of the fields that nobody named
    unshared: set[Key] = field(default_factory=set)  # cell and face values that it cannot give
    notices: list[str] = field(default_factory=list)
    fault: str | None = None
    other_size: int | None = None  # its vertices, if the fault is its mesh
    remeshed: bool = False  # whether the fault is only that it has other cells


class _Unwritten(Exception):
    """Carries an error that is the output's fault, and not the run's."""


@dataclass(frozen=True)
class Reader:
    """Reads runs onto the mesh and fields of `reference`, but for the stamps already `held`."""

    selection: Selection
    reference: Study
    mesh_name: str
    parts: Parts
    held: frozenset[str]
    write: Callable[[str, list[FloatArray]], None]  # to the parts

    def __call__(self, run: Run) -> RunReport:
        report = RunReport(run)
        outcome = Outcome.of(self._convert, report)
        if isinstance(outcome.error, _Unwritten):
            raise outcome.error.args[0]
        if outcome.error is not None:
            report.fault = fault_of(run, outcome.error)
        report.notices = [message for message, _ in outcome.notices]
        return report

    @cached_property
    def _matcher(self) -> Matcher | ShapeMatcher:
        if self.selection.morph:
            from quadrom_vtk.conversion.shapes import ShapeMatcher  # It needs scipy.

            return ShapeMatcher(self.reference.geometry, self.mesh_name, self.selection.remeshed)
        return Matcher(self.reference.geometry, self.mesh_name, self.selection.resample)

    def _convert(self, report: RunReport) -> None:
        for stamp, fields in self._snapshots(report):
            try:
                self.write(stamp, fields)
            except QuadROMError as error:
                raise _Unwritten(error) from None

    def _snapshots(self, report: RunReport) -> Iterator[tuple[str, list[FloatArray]]]:
        path, names = report.run.path, self.reference.field_names
        keys = list(self.reference._store.shapes)
        source, report.stamps = self.selection.open(report.run)
        if report.run.time is None:
            report.end, report.ending = max(source.times_of(None), default=None), source.ending()
        report.entries = entries_of(path, self.selection)
        for time, stamp in report.stamps.items():
            if stamp in self.held or self.parts.has(stamp):
                continue
            where = str(path) if len(report.stamps) == 1 else f"{path} at time {time:.12g}"
            if self.selection.fields is None:
                found = source.field_names(time)
                report.other_fields = [name for name in found if name not in names]
                report.lacking = [name for name in names if name not in found]
            solution, report.fresh = source.read(time, names), True
            for key in keys:
                if key.field in solution.at(key.at) and not key.own:
                    self._check(solution.at(key.at)[key.field], key, where)
            mesh = source.with_patches(solution.mesh) if self.selection.morph else solution.mesh
            try:
                mapping = self._matcher.mapping(mesh, where)
            except OtherMesh as error:
                report.other_size, report.remeshed = len(mesh.points), isinstance(error, Remeshed)
                raise
            arrays = {key: mapping.values(solution, key) for key in keys}
            report.unshared |= {
                key for key, values in arrays.items() if values is None and not key.own
            }
            if time == next(reversed(report.stamps)):
                report.peaks = [_peak(solution.fields[name]) for name in names]
            if not report.unshared:
                yield stamp, [values for values in arrays.values() if values is not None]

    def _check(self, values: FloatArray, key: Key, where: str) -> None:
        name = key.field
        check_finite(values, name, where, key.at)
        found, wanted = values[0].size, self.reference.components(name)
        if found != wanted:
            raise QuadROMError(
                f"{where}: field {name!r} has {found} components, but {wanted} in "
                f"{self.reference.names[0]}. Write it alike in all the runs."
            )


def _peak(values: FloatArray) -> float:
    return float(max(values.max(), -values.min()))


def fault_of(run: Run, error: Exception) -> str:
    """Why a run is bad. An error that is not the run's fault is raised again."""
    if isinstance(error, OSError):
        return f"cannot be read ({error.strerror}: {error.filename}). Check the files."
    if not isinstance(error, QuadROMError):
        raise error
    return re.sub(rf"^{re.escape(str(run.path))}(: |[ /\\])", "", str(error))


def entries_of(path: Path, selection: Selection) -> dict[str, float]:
    """The parameters that are read from the case itself."""
    path = path.parent if openfoam.is_time_folder(path) else path
    if selection.entries and not openfoam.is_case(path):
        raise QuadROMError(f"{path}: is not an OpenFOAM case, so it has no entries. Use a table.")
    folder = path if path.is_dir() else path.parent
    return {name: openfoam.read_entry(folder, *at) for name, at in selection.entries.items()}
