"""Keeping the cells of a mesh the right way out, where its vertices are a sum of a few fields."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.core import core_of
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.outline import outline, used_vertices
from quadrom_vtk.geometry.simplices import Simplices, determinants
from quadrom_vtk.geometry.untangle import untangled

# Shares of its usual size: a corner that falls to the first is watched, and at the second mended.
_CRUSHED, _FLAT = 0.15, 1e-3


class Corners:
    """The corners of a mesh's cells, in as few dimensions as it needs."""

    def __init__(self, mesh: Mesh) -> None:
        self._core = core = core_of(mesh)
        self._thin = bool(core.layers) and len(core.mesh.points) == len(mesh.points)
        self.axes = np.eye(3) if core.layers and not self._thin else core.axes
        self._reference = mesh.points @ self.axes.T
        every = Simplices.of(core.mesh if self._thin else mesh) if self.is_solid else None
        self.simplices = every and every.sound(self._reference)

    @property
    def is_solid(self) -> bool:
        """Whether its cells have an inside to turn out."""
        return self._core.dimension > 0 and not self._core.is_hollow

    def crushed(self, shapes: Iterable[FloatArray], share: float = _CRUSHED) -> IntArray:
        """The cells with a corner under that share of its size, in any of the shapes (N, 3)."""
        if self.simplices is None:
            return np.zeros(0, np.int64)
        found = np.zeros(len(self._sizes), bool)
        for points in shapes:
            if self._bends(points):
                return np.zeros(0, np.int64)
            ratios = self.simplices.sizes(points @ self.axes.T) / self._sizes
            found |= ratios < share * min(np.median(np.abs(ratios)), 1)
        return np.unique(self.simplices.cells[found])

    def mended(self, points: FloatArray) -> FloatArray | None:
        """The vertices (N, 3), moved so that no cell is inside out, or None if that fails."""
        if self.simplices is None:
            return points
        local = points @ self.axes.T
        moved = untangled(self.simplices, self._reference, local, self._free)
        if moved is None:
            return None
        return points + (moved - local)[self._core.below if self._thin else slice(None)] @ self.axes

    @cached_property
    def _sizes(self) -> FloatArray:
        assert self.simplices is not None
        return self.simplices.sizes(self._reference)

    @cached_property
    def _free(self) -> BoolArray:
        return ~used_vertices(outline(self._core))[self._core.below]

    def _bends(self, points: FloatArray) -> bool:
        """Whether a flat mesh has left its plane, and so is a surface."""
        across = points - points @ self.axes.T @ self.axes
        return not self._core.layers and np.ptp(across, axis=0).max() > 1e-5 * np.ptp(points)


class Watch:
    """Some `cells` of a mesh whose vertices are ``weights @ values``, with `values` (K, N, 3).

    Their edges are such sums too, so looking at them costs nothing for the rest of the mesh.
    """

    def __init__(self, mesh: Mesh, values: FloatArray, cells: IntArray) -> None:
        self.corners = Corners(mesh)
        self._edges: FloatArray = np.zeros((len(values), 0, 1, 1))
        self._sizes: FloatArray = np.zeros(0)
        every, axes = self.corners.simplices, self.corners.axes
        if every is not None and len(rows := np.flatnonzero(np.isin(every.cells, cells))):
            own = every[rows]
            self._sizes = own.sizes(mesh.points @ axes.T)
            self._edges = np.array(
                [np.concatenate([e for _, e in own.edges(field @ axes.T)]) for field in values]
            )

    def alarmed(self, weights: FloatArray) -> bool:
        """Whether one of them is flat or inside out."""
        ratios = determinants(np.tensordot(weights, self._edges, 1)) / self._sizes
        return bool((ratios < _FLAT).any())
