"""What a picture of a model shows: a surface, its values, and the direction to look from."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataSet

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.filters.predictor import NONE_INSIDE
from quadrom_vtk.geometry.axes import spanning_axes
from quadrom_vtk.geometry.grid import blocks, from_vtk
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.model_mesh import ModelMesh
from quadrom_vtk.rom.shape import combination
from quadrom_vtk.transfer.carry import Transfer


class Scene:
    """One field on what can be seen of `mesh`. Only those points are evaluated.

    A solid is cut by three planes through its centre, since its walls seldom show anything.
    `plane` (1 or 2, 3) spans a flat scene, and is None for one that has depth. On a `ModelMesh`
    that moves, the surface and the walls move with it.
    """

    def __init__(self, model: ReducedModel, mesh: Any, field: str | None) -> None:
        self.parameters = model.parameters
        self.field = model.field(model.field_names[0] if field is None else field)
        own = mesh if isinstance(mesh, ModelMesh) else None
        parts, axes = _parts(own.grid if own else mesh), spanning_axes(model.geometry)
        self.surface = _merged([_skin(part) for part in parts])
        self.walls = None
        solids = [part for part in parts if len(axes) == 3 and part.max_cell_dimensionality == 3]
        cuts = [cut for part in solids for cut in part.slice_orthogonal() if cut.n_cells]
        if cuts:
            self.walls, self.surface = self.surface, _merged(cuts)
        self._evaluator = (own or model).on(self.surface, order=2, outside="nan", at=VERTICES)
        self._model, self._moving, self._shape = model, [], own.shape if own else None
        for one in (self.surface, self.walls) if self._shape else ():
            if one is not None:
                points = np.array(one.points, np.float64)
                self._moving.append((one, points, Transfer(model.geometry, points, "nearest")))
        if not self._evaluator.valid.any():
            raise QuadROMError(NONE_INSIDE)
        candidates = (spanning_axes(from_vtk(self.surface)), axes)
        self.plane = next((each for each in candidates if len(each) in (1, 2)), None)

    @property
    def has_correction(self) -> bool:
        return self.field.weights.correction is not None

    def values(self, parameters: dict[str, float], correction: bool) -> FloatArray:
        """The field or its correction at the surface's points, a vector as its length: (n,)."""
        evaluate = self._evaluator.correction if correction else self._evaluator.predict
        values = evaluate(parameters, self.field.name)
        return values if values.ndim == 1 else np.linalg.norm(values, axis=1)

    def move(self, parameters: dict[str, float]) -> None:
        """Put the points where they are at those parameters."""
        model = self._model
        if self._moving:
            moved = model.moved_mesh(model.space.parse(parameters, quiet=True), aligned=True)
            for one, points, transfer in self._moving:
                one.points = points + transfer.carry(moved.points - model.geometry.points, 1)

    def extent(self) -> FloatArray:
        """Points (n, 3) that span all that is shown, at either end of each parameter's range."""
        outline, model = self.walls or self.surface, self._model
        places = [np.array(outline.points, np.float64)]
        if self._moving and model.shape:
            ends = np.vstack([sign * np.eye(len(model.shape.parameters)) for sign in (-0.5, 0.5)])
            _, points, transfer = self._moving[-1]
            for weights in model.shape.weights(ends):
                shift = combination(weights, model.shape.values) - model.geometry.points
                places.append(points + transfer.carry(shift, 1))
        return np.vstack(places)

    def title(self, correction: bool) -> str:
        """What `values` gives, in words."""
        name = self.field.name + " correction" * correction
        return name + " (magnitude)" * (self.field.components > 1)


def _parts(mesh: Any) -> list[Any]:
    """The blocks that have points, each with cells to draw."""
    if not isinstance(mesh, vtkDataSet | vtkCompositeDataSet):
        raise QuadROMError(f"A mesh must be a VTK or pyvista data set, not {type(mesh).__name__}.")
    parts = [pyvista.wrap(block) for block in blocks(mesh) if block.GetNumberOfPoints()]
    if not parts:
        raise QuadROMError("The mesh has no points.")
    return [part if part.n_cells else pyvista.PolyData(part.points) for part in parts]


def _skin(part: Any) -> Any:
    return part.extract_surface(algorithm="dataset_surface")


def _merged(surfaces: list[Any]) -> Any:
    merged = surfaces[0].append_polydata(*surfaces[1:])
    merged.clear_data()
    return merged
