"""A model's own mesh, perhaps refined, in the shape that it has at any parameters."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import location_of
from quadrom_vtk.geometry.nodes import Blend, extend
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.moving import MovingEvaluator, OwnSites
from quadrom_vtk.rom.on_meshes import OnMeshes
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.shape import combination


class ModelMesh:
    """`grid` is the training mesh with each edge halved `levels` times.

    Values on it need no search however it moves, since they belong to its vertices and cells. If
    the model's fronts are aligned, that holds only for the `aligned` mesh, which goes with them.
    """

    def __init__(self, model: OnMeshes, levels: int = 0, aligned: bool = True) -> None:
        from quadrom_vtk.geometry.grid import to_vtk
        from quadrom_vtk.geometry.refine import checked_levels, refinement

        self.model, self.levels, mesh = model, checked_levels(levels), model.geometry
        self._steps: list[list[Blend]] = []
        if levels and len(mesh.cell_types):
            mesh, _, self._steps = refinement(mesh, levels)
        self._mesh, self.grid, self.shape = mesh, to_vtk(mesh), model.mover(aligned)

    def on(self, target: Any, *, order: int, outside: str, at: str) -> Evaluator:
        """As `Model.on`, for places of `grid`, which move with it: all of them, unless aligned."""
        model, at = self.model, location_of(at)
        if self.shape is model.mover(True):
            return Evaluator(model, target, order, outside, at)
        sites = OwnSites(lambda sets: replace(self._mesh, points=self._points(sets)))
        return MovingEvaluator(model, sites, order, outside, at, model._stored)

    def move(self, grid: Any, sets: ParameterSets) -> None:
        """Give a shallow copy of `grid` points of its own, if they move."""
        from vtkmodules.util.numpy_support import numpy_to_vtk
        from vtkmodules.vtkCommonCore import vtkPoints

        if self.shape is not None:
            points = vtkPoints()
            points.SetData(numpy_to_vtk(self._points(sets)))
            grid.SetPoints(points)

    def _points(self, sets: ParameterSets) -> FloatArray:
        if self.shape is None:
            return self._mesh.points
        [weights] = self.shape.weights_at(sets)
        mended = self.model.mended(self.shape, weights)
        return combination(weights, self._basis) if mended is None else self._refined(mended)

    @cached_property
    def _basis(self) -> FloatArray:
        assert self.shape is not None
        values = self.shape.values
        return np.array([self._refined(field) for field in values]) if self._steps else values

    def _refined(self, values: FloatArray) -> FloatArray:
        for blends in self._steps:
            values = extend(values, blends)
        return values
