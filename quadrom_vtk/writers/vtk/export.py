"""A study or a case as a series."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkStringArray

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.conversion.matching import Matcher
from quadrom_vtk.conversion.reference import target_mesh
from quadrom_vtk.conversion.selection import Selection
from quadrom_vtk.geometry.grid import to_vtk
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.times import select_times
from quadrom_vtk.study.study import Study
from quadrom_vtk.writers.vtk.steps import attach, write_steps


def export_study(study: Study, path: Path, inputs: Sequence[Path]) -> int:
    """Write a step for each snapshot, with its parameters and run as field data; return how many.

    A step's time is the snapshot's number or, in a study of one transient run, its own time. Where
    the shapes differ, each step has the study's mesh in the snapshot's shape.
    """
    times: FloatArray = np.arange(len(study), dtype=np.float64)
    if study.time_parameter and (np.diff(study.parameters[study.time_parameter]) > 0).all():
        times = study.parameters[study.time_parameter]

    def steps() -> Iterator[tuple[float, Any]]:
        grid = to_vtk(study.geometry)
        for row, time in enumerate(times):
            one = study[row]
            if study.moves:
                grid.GetPoints().SetData(numpy_to_vtk(one.points()[0], deep=True))
            label = vtkStringArray()
            label.SetName("case")
            label.InsertNextValue(one.names[0].encode(errors="replace").decode())
            grid.GetFieldData().AddArray(label)
            attach(grid.GetFieldData(), one.parameters)
            attach(grid.GetPointData(), {name: one.snapshots(name)[0] for name in one.field_names})
            yield time, grid

    return write_steps(steps(), len(study), path, inputs)


def export_case(case: Path, selection: Selection, path: Path, inputs: Sequence[Path]) -> int:
    """Write a step for each chosen time, on its own mesh unless resampled; return how many."""
    source, target = open_case(case, selection.region), target_mesh(selection)
    times = select_times(source, selection.time, str(case), selection.fields)
    if target is None and selection.resample:
        target = source.read(times[0], []).mesh
    matcher = target and Matcher(target, str(selection.mesh or "its first mesh"), resample=True)

    def steps() -> Iterator[tuple[float, Any]]:
        for moment in times:
            solution = source.read(moment, selection.fields)
            grid, fields = to_vtk(target or solution.mesh), solution.fields
            if matcher:
                mapping = matcher.mapping(solution.mesh, str(case))
                fields = {name: mapping(values) for name, values in fields.items()}
            attach(grid.GetPointData(), fields)
            yield moment or 0.0, grid

    return write_steps(steps(), len(times), path, inputs)
