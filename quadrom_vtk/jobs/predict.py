"""Predictions written to VTK files, a step at a time, or into an OpenFOAM case."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, QuadROMWarning, warn
from quadrom_vtk.filters.predictor import NONE_INSIDE, Predictor
from quadrom_vtk.geometry.grid import to_vtk
from quadrom_vtk.geometry.mesh import FACES, location_of
from quadrom_vtk.geometry.refine import refine
from quadrom_vtk.geometry.sites import Sites
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.rom.accuracy.bound import Bound, no_cells
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.model_mesh import ModelMesh
from quadrom_vtk.tables.read import read_parameters
from quadrom_vtk.writers.vtk.steps import attach, write_steps


def parameter_sets(
    model: ReducedModel, given: Mapping[str, float], table: Path | None
) -> dict[str, FloatArray]:
    """(sets,) values by name: the `given` ones, and the table's columns for the others."""
    columns: dict[str, Any] = dict(given)
    if table is not None:
        names = [p.name for p in model.parameters if p.name not in given]
        if not names:
            raise QuadROMError(f"{table}: is unused, as every parameter is set. Leave one out.")
        columns |= zip(names, read_parameters(table, names).T, strict=True)
    model.space.inputs(columns)
    return dict(
        zip(columns, np.broadcast_arrays(*map(np.atleast_1d, columns.values())), strict=True)
    )


def output_mesh(
    model: ReducedModel, path: Path | None, region: str | None, levels: int, aligned: bool = False
) -> tuple[Any, list[Path]]:
    """The refined mesh of a file or a case, or else the model's own, and the files behind it."""
    if path is None:
        return ModelMesh(model, levels, aligned), []
    source = open_case(path, region)
    grid = to_vtk(source.read(max(source.times(), default=None), []).mesh)
    return refine(grid, levels) if levels else grid, [path, *source.files()]


def point_count(mesh: Any) -> int:
    """That of an `output_mesh`."""
    return int((mesh.grid if isinstance(mesh, ModelMesh) else mesh).GetNumberOfPoints())


class Prediction:
    """Some of a model's fields at some sets of parameters."""

    def __init__(
        self,
        model: ReducedModel,
        sets: dict[str, FloatArray],
        fields: Sequence[str],
        order: int,
        outside: str,
    ) -> None:
        self._model, self._sets, self._order, self._outside = model, sets, order, outside
        self._fields = [model.field(name).name for name in fields]
        self._bounds: dict[tuple[str, str], Bound] = {}

    def __len__(self) -> int:
        return len(next(iter(self._sets.values())))

    def onto(
        self, mesh: Any, output: Path, inputs: Sequence[Path], cells: bool, extras: Sequence[str]
    ) -> None:
        """Write a file, or a series whose time is the row's number or the model's own time."""
        times = self._sets.get(self._model.time_parameter or "")
        if times is None or not (np.diff(times) > 0).all():
            times = np.arange(len(self), dtype=np.float64)
        association = "cells" if cells else "points"
        predictor = Predictor(self._model, association, self._order, self._outside)

        def steps() -> Iterator[tuple[float, Any]]:
            for row, time in enumerate(times):
                values = {name: column[row] for name, column in self._sets.items()}
                with warnings.catch_warnings():
                    # `parameter_sets` has given the warnings, once for all the rows.
                    warnings.simplefilter("ignore", QuadROMWarning)
                    result = predictor.apply(mesh, values, self._fields, extras, True)
                if not row:
                    self._check_inside(predictor)
                attach(result.GetFieldData(), {n: np.array([v]) for n, v in values.items()})
                yield time, result

        write_steps(steps(), len(self), output, inputs)
        for name in self._fields:
            part, at = self._model.field(name), location_of(association)
            self._bounds[name, at] = predictor.bound(self._sets, name)
            if part.lacks(at):
                warn(no_cells(part))

    def into_case(self, case: Path, time: str | None, region: str | None) -> list[Path]:
        """Write the fields into a time folder, and return the files."""
        from quadrom_vtk.writers.openfoam.case import write_fields
        from quadrom_vtk.writers.openfoam.solved import warn_of_missing

        if len(self) > 1:
            raise QuadROMError(f"{case}: a time folder takes one set of parameters. Use --set.")
        values = {name: column[0] for name, column in self._sets.items()}

        evaluators: dict[Sites, Evaluator] = {}

        def evaluate(name: str, sites: Sites, at: str) -> FloatArray | None:
            part = self._model.field(name)
            if at == FACES and FACES not in part.expansions:
                return None
            if sites not in evaluators:
                evaluators[sites] = self._model.on(
                    sites, order=self._order, outside=self._outside, at=at
                )
            predicted = evaluators[sites].predict(values, name)
            self._bounds[name, at] = evaluators[sites].bound(values, part)
            return predicted

        fields = {name: partial(evaluate, name) for name in self._fields}
        written = write_fields(case, fields, time=time, region=region)
        warn_of_missing(case, written, self._fields, self._model.field_names)
        return written

    def error_lines(self) -> list[str]:
        """The estimated error of what was written, in words."""
        return [line for bound in self._bounds.values() for line in bound.lines()]

    def _check_inside(self, predictor: Predictor) -> None:
        if self._outside == "nan" and predictor.none_inside:
            raise QuadROMError(NONE_INSIDE)
        if predictor.outside:
            given = "NaN" if self._outside == "nan" else "the nearest value"
            count = f"{predictor.outside:,} of {predictor.places:,} points"
            warn(f"{count} lie outside the model's domain: {given}.")
