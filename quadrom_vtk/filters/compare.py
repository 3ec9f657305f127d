"""The filter that measures a model against an array of its input."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.filters.datasets import RenamedArrays, array_names, attributes_of, locations, wrap
from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.filters.predictor import NONE_INSIDE
from quadrom_vtk.filters.totals import distinct_sums
from quadrom_vtk.geometry.grid import blocks, from_vtk

if TYPE_CHECKING:
    from quadrom_vtk.rom.field import FieldModel
    from quadrom_vtk.rom.model import ReducedModel

_DUPLICATE = 1  # VTK's flag of a cell that belongs to another piece


class CompareFilter(EvaluateFilter):
    """Adds U_error, the prediction minus the reference, and the field data U_relative_error.

    That is weighted by volume if the model is. Settings beyond `EvaluateFilter`'s:

    reference
        The input's array, on the `association`. By default, for each field, the array of its name
        on the points or else the cells. A model of a magnitude takes a vector's magnitude.
    from_input
        Take the parameters from the input's field data, where a study's reader puts them.
    """

    defaults = {**EvaluateFilter.defaults, "reference": None, "from_input": False}  # noqa: RUF012

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.relative_errors: dict[str, float] = {}

    def fields(self, model: ReducedModel) -> tuple[str, ...]:
        fields, reference = super().fields(model), self.settings["reference"]
        if reference is None or len(fields) == 1:
            return fields
        return (model.field(reference if reference in fields else None).name,)

    def association(self, source: Any) -> str:
        if self.settings["reference"] is not None:
            return super().association(source)
        names = self._candidates(self.model().field(self.fields(self.model())[0]))
        on_points, on_cells = (array_names(source, place) for place in ("points", "cells"))
        return (
            "cells" if set(names) & set(on_cells) and not set(names) & set(on_points) else "points"
        )

    def parameters_at(self, model: ReducedModel, source: Any, time: float | None) -> Any:
        if not self.settings["from_input"] or not source.GetNumberOfElements(source.POINT):
            return super().parameters_at(model, source, time)
        arrays = {p.name: source.GetFieldData().GetArray(p.name) for p in model.parameters}
        for name in (name for name, array in arrays.items() if array is None):
            raise QuadROMError(
                f"The input has no field data {name!r}. Use a study as the input, "
                "or set the parameters yourself."
            )
        return {name: array.GetComponent(0, 0) for name, array in arrays.items()}

    def compute(self, source: Any, time: float | None) -> Any:
        self.relative_errors = {}
        rows: list[FloatArray] = []
        try:
            model, output = self.model(), super().compute(source, time)
            rows = [self._compare(source, output, model.field(f)) for f in self.fields(model)]
        finally:
            # Even a process that failed takes part, or the others would wait for it for ever.
            sums = distinct_sums(rows, self.pieces)
        if model.cycle:
            warn(
                "A cycle's phase at a given time is not predicted, and this error includes it. "
                "quadrom score gives the error after a shift of phase."
            )
        for field, (errors, norms, count) in zip(self.fields(model), sums, strict=True):
            if not count:
                raise QuadROMError(NONE_INSIDE)
            value = float(np.sqrt(errors / norms)) if norms else float("inf") if errors else 0.0
            self.relative_errors[field] = value
            output.GetFieldData().AddArray(wrap(f"{field}_relative_error", np.array([value])))
        return output

    def _candidates(self, part: FieldModel) -> list[str]:
        reference = self.settings["reference"]
        return [part.name, part.source] if reference is None else [reference]

    def _compare(self, source: Any, output: Any, part: FieldModel) -> FloatArray:
        """Adds the error field. Returns the rows that `distinct_sums` takes."""
        association = self.association(source)
        present = array_names(source, association)
        wanted = self._candidates(part)
        name = next((name for name in wanted if name in present), wanted[-1])
        if name not in present and source.GetNumberOfElements(source.POINT):
            raise QuadROMError(f"The input has no array {name!r}. {choices(name, present)}")
        rows = [np.zeros((0, 7))]
        for block, copy in zip(blocks(source), blocks(output), strict=True):
            attributes = attributes_of(copy, association)
            predicted = _columns(attributes.GetArray(part.name))
            array = attributes_of(block, association).GetArray(name)
            truth = np.full(predicted.shape, np.nan) if array is None else _like(array, part)
            error = predicted - truth
            RenamedArrays().add(attributes, wrap(f"{part.name}_error", error))
            squares = [(values**2).sum(axis=1) for values in (error, truth)]
            sizes = (
                _sizes(block, association) if part.volume_weighted else np.zeros((len(error), 2))
            )
            rows.append(np.column_stack([locations(block, association), *squares, sizes]))
        return np.concatenate(rows)


def _sizes(block: Any, association: str) -> FloatArray:
    """The volume that each point or cell stands for, ghost cells apart, and the dimension."""
    from quadrom_vtk.geometry.cells import dimension
    from quadrom_vtk.geometry.measures import cell_volumes, shared_out

    if not block.GetNumberOfCells():
        return np.zeros((block.GetNumberOfPoints() * (association == "points"), 2))
    mesh, ghosts = from_vtk(block), block.GetCellData().GetArray("vtkGhostType")
    sizes = cell_volumes(mesh)
    if ghosts is not None:
        sizes = sizes * (vtk_to_numpy(ghosts) & _DUPLICATE == 0)
    sizes = sizes if association == "cells" else shared_out(mesh, sizes)
    return np.column_stack([sizes, np.full(len(sizes), dimension(mesh))])


def _columns(array: Any) -> FloatArray:
    return vtk_to_numpy(array).astype(np.float64).reshape(-1, array.GetNumberOfComponents())


def _like(array: Any, part: FieldModel) -> FloatArray:
    """A reference array with the components of the model's field: (n, C)."""
    values = _columns(array)
    found = values.shape[1]
    if part.magnitude and found > 1:
        return np.linalg.norm(values, axis=1, keepdims=True)
    if (found, part.components) == (2, 3):
        return np.pad(values, ((0, 0), (0, 1)))
    if (found, part.components) == (3, 2) and not values[:, 2].any():
        return values[:, :2]
    if found != part.components:
        raise QuadROMError(
            f"The input's {array.GetName()!r} has {found} components and the model's "
            f"{part.name!r} has {part.components}. Choose another reference array."
        )
    return values
