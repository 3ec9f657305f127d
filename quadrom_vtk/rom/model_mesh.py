"""A model's own mesh, perhaps refined, in the shape that it has at any parameters."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import location_of
from quadrom_vtk.geometry.nodes import Blend, extend
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.shape import combination


class ModelMesh:
    """`grid` is the training mesh with each edge halved `levels` times.

    Values on it need no search however it moves, since they belong to its vertices and cells.
    """

    def __init__(self, model: ModelContents, levels: int = 0) -> None:
        from quadrom_vtk.geometry.grid import to_vtk
        from quadrom_vtk.geometry.refine import checked_levels, refinement

        self.model, self.levels, mesh = model, checked_levels(levels), model.geometry
        self._steps: list[list[Blend]] = []
        if levels and len(mesh.cell_types):
            mesh, _, self._steps = refinement(mesh, levels)
        self.grid = to_vtk(mesh)

    def on(self, target: Any, *, order: int, outside: str, at: str) -> Evaluator:
        """As `Model.on`, for places of `grid`, which move with it."""
        return Evaluator(self.model, target, order, outside, location_of(at))

    def move(self, grid: Any, sets: ParameterSets) -> None:
        """Give a shallow copy of `grid` points of its own, if the shape changes."""
        from vtkmodules.util.numpy_support import numpy_to_vtk
        from vtkmodules.vtkCommonCore import vtkPoints

        if self.model.shape is None:
            return
        [weights] = self.model.shape.weights_at(sets)
        mended = self.model.mended(weights)
        moved = combination(weights, self._basis) if mended is None else self._refined(mended)
        points = vtkPoints()
        points.SetData(numpy_to_vtk(moved))
        grid.SetPoints(points)

    @cached_property
    def _basis(self) -> FloatArray:
        assert self.model.shape is not None
        values = self.model.shape.values
        return np.array([self._refined(field) for field in values]) if self._steps else values

    def _refined(self, values: FloatArray) -> FloatArray:
        for blends in self._steps:
            values = extend(values, blends)
        return values
