"""The directions in which a mesh extends."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.cells import PRISMS, dimension
from quadrom_vtk.geometry.mesh import Mesh


@np.errstate(over="ignore")
def round_off(vertices: FloatArray, size: float, *others: FloatArray) -> float:
    """The distance that rounding may put between a mesh of that size and points on it."""
    reach = float(np.abs(vertices).max())
    single = any(((p == p.astype(np.float32)) | np.isnan(p)).all() for p in (vertices, *others))
    # Far from the origin single precision is coarse, so it is presumed only on evidence.
    return 1e-6 * size + min(2.4e-7 * reach, (2e-3 if single else 1e-5) * size) + 1e-15 * reach


@dataclass(frozen=True)
class LocalAxes:
    """Coordinates that suit a mesh.

    `axes` (dimension, 3) leaves out the directions in which the mesh is flat. Along the first
    of them the mesh may be one cell thick: there it lies between 0 and `thickness` (thin,).
    """

    origin: FloatArray
    axes: FloatArray
    thickness: FloatArray
    size: float

    def local(self, points: FloatArray) -> FloatArray:
        """(n, 3) -> (dimension, n), moved into the mesh's plane or layer."""
        local = self.axes @ np.subtract(points.T, self.origin[:, None], order="C")
        thin = local[: len(self.thickness)]
        np.clip(thin, 0, self.thickness[:, None], out=thin)
        return local

    def vertices(self, mesh: Mesh) -> FloatArray:
        """The mesh's own vertices, (dimension, N), put exactly on the faces of its layer."""
        local = self.local(mesh.points)
        for row, thickness in zip(local, self.thickness, strict=False):
            row[:] = np.where(row > thickness / 2, thickness, 0)
        return local

    def world(self, local: FloatArray) -> FloatArray:
        """(dimension, n) -> (n, 3)."""
        points = self.axes.T @ local
        points += self.origin[:, None]
        return points.T


def local_axes(mesh: Mesh) -> LocalAxes:
    """The coordinate axes, unless tilted ones reveal more flat or thin directions."""
    centre = mesh.points.mean(axis=0)
    centred = mesh.points - centre
    principal = np.linalg.svd(np.linalg.qr(centred, mode="r"))[2]
    principal *= np.sign(principal[np.arange(3), np.abs(principal).argmax(axis=1)])[:, None]
    size = 2 * float(np.sqrt(np.einsum("nj,nj->n", centred, centred).max()))
    options = [_local_axes_on(mesh, centre, axes, size) for axes in (np.eye(3), principal)]
    return min(options, key=lambda local: len(local.axes) - len(local.thickness))


def _local_axes_on(mesh: Mesh, centre: FloatArray, axes: FloatArray, size: float) -> LocalAxes:
    local = axes @ (mesh.points - centre).T
    low, extent = local.min(axis=1), np.ptp(local, axis=1)
    tolerance = 4 * round_off(mesh.points, size)
    narrowest = np.argsort(extent)[: 3 - max(dimension(mesh), 1)]
    flat = [axis for axis in narrowest if extent[axis] <= tolerance]
    thin = [axis for axis in range(3) if _is_layer(mesh, local[axis] - low[axis], tolerance)]
    if len(thin) == 3:  # a single cell
        thin = []
    wide = [axis for axis in range(3) if axis not in flat + thin]
    return LocalAxes(centre + low[thin] @ axes[thin], axes[thin + wide], extent[thin], size)


def _is_layer(mesh: Mesh, heights: FloatArray, tolerance: float) -> bool:
    """Whether the solids are all prisms that span the mesh's height."""
    top = heights.max()
    if np.minimum(heights, top - heights).max() > min(tolerance, 0.1 * top):
        return False
    solid = mesh.cell_types >= 10
    if not solid.any() or not np.isin(mesh.cell_types[solid], PRISMS).all():
        return False
    upper = np.concatenate([[0], np.cumsum((heights > top / 2)[mesh.connectivity])])
    return bool((2 * np.diff(upper[mesh.offsets]) == np.diff(mesh.offsets))[solid].all())


def spanning_axes(mesh: Mesh) -> FloatArray:
    """Orthonormal directions (dimension, 3) in which the mesh is not flat or one cell thick."""
    local = local_axes(mesh)
    return local.axes[len(local.thickness) :]
