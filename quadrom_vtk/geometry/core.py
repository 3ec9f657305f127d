"""A mesh in as few dimensions as it needs: a plane one for a mesh that is one cell thick."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.axes import spanning_axes
from quadrom_vtk.geometry.cells import dimension
from quadrom_vtk.geometry.elements import is_curved
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.patches import NO_PATCHES
from quadrom_vtk.geometry.split import bottom_faces, linearised, upper_layers


@dataclass(frozen=True, eq=False)
class Core:
    """Linear cells of that `dimension`, whose `mesh` starts with all N vertices of the whole.

    `axes` (space, 3) are the directions in which it extends. `below` (N,) is the core's vertex
    under each vertex, across a number of `layers`.
    """

    mesh: Mesh
    dimension: int
    axes: FloatArray
    below: IntArray
    layers: int

    @property
    def is_hollow(self) -> bool:
        """Whether it is a curved surface or curve, and so has no inside to turn out."""
        return self.dimension < len(self.axes)

    @property
    def local(self) -> FloatArray:
        """The points along the axes: (n, space)."""
        return self.mesh.points @ self.axes.T


def core_of(mesh: Mesh) -> Core:
    core, below = replace(mesh, patches=NO_PATCHES), np.arange(len(mesh.points))
    if any(map(is_curved, np.unique(mesh.cell_types).tolist())):
        core = linearised(mesh).apply(mesh)[0]
    layers = upper_layers(mesh)
    for upper in layers:
        core, _, above = bottom_faces(core, upper)
        lower, down = np.flatnonzero(above != np.arange(len(above))), np.arange(len(above))
        down[above[lower]] = lower
        below = down[below]
    axes = spanning_axes(mesh)
    return Core(core, dimension(core), np.eye(3) if len(axes) == 3 else axes, below, len(layers))
