"""A model's named patches as blocks beside its mesh."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet

from quadrom_vtk.filters.datasets import array_names, wrap
from quadrom_vtk.geometry.boundary import patches_of
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.grid import points_of, to_vtk
from quadrom_vtk.geometry.mesh import FACES
from quadrom_vtk.geometry.outline import compact

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel


class PatchBlocks:
    """The patches have the training mesh's faces, however far the mesh beside them is refined."""

    def __init__(self, model: ReducedModel) -> None:
        self.model, patches = model, patches_of(model.geometry)
        self._rows = patches.slices()
        faces = {n: face_mesh(model.geometry.points, patches, r) for n, r in self._rows.items()}
        self._faces = {n: (compact(f), np.unique(f.connectivity)) for n, f in faces.items()}

    def around(self, grid: Any, parameters: Any, fields: Sequence[str]) -> Any:
        """The model's own `grid` and its patches, named as ParaView's OpenFOAM reader names them.

        They get its point arrays, and the values on their faces of the fields in its cells.
        """
        sets, points = self.model.space.parse(parameters, quiet=True), points_of(grid)
        in_cells = [name for name in fields if name in array_names(grid, "cells")]
        on_faces = {name: self.model._stored(FACES).predict(sets, name) for name in in_cells}
        patches = {}
        for name, (faces, used) in self._faces.items():
            patch = patches[name] = to_vtk(replace(faces, points=points[used]))
            for array in array_names(grid, "points"):
                values = vtk_to_numpy(grid.GetPointData().GetArray(array))
                patch.GetPointData().AddArray(wrap(array, values[used]))
            for array, values in on_faces.items():
                kind = vtk_to_numpy(grid.GetCellData().GetArray(array)).dtype
                patch.GetCellData().AddArray(wrap(array, values[self._rows[name]].astype(kind)))
        whole = _named({"internalMesh": grid, "boundary": _named(patches)})
        whole.GetFieldData().ShallowCopy(grid.GetFieldData())
        return whole


def _named(parts: dict[str, Any]) -> Any:
    blocks = vtkMultiBlockDataSet()
    for number, (name, part) in enumerate(parts.items()):
        blocks.SetBlock(number, part)
        blocks.GetMetaData(number).Set(blocks.NAME(), name)
    return blocks
