"""A 3D tetrahedral case with a manufactured parametric field, at any size."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.arrays import FloatArray


def tetrahedra(vertices: int, seed: int = 0) -> Any:
    """The unit cube with about that many vertices, the inner ones moved off their lattice."""
    side = round(vertices ** (1 / 3))
    lattice = np.linspace(0, 1, side)
    grid = pv.RectilinearGrid(lattice, lattice, lattice).to_tetrahedra(5)
    grid.clear_data()
    points = np.array(grid.points, np.float64)
    inner = ((points > 1e-6) & (points < 1 - 1e-6)).all(axis=1)
    points[inner] += np.random.default_rng(seed).uniform(-0.1, 0.1, (inner.sum(), 3)) / side
    grid.points = points
    return grid


def field(points: FloatArray, mu: float) -> FloatArray:
    """A plume that drifts and narrows as `mu` goes from 0 to 1, over a sheared background."""
    x, y, z = np.asarray(points).T
    distance = (x - 0.3 - 0.4 * mu) ** 2 + (y - 0.5) ** 2 + (z - 0.4 - 0.2 * mu**2) ** 2
    return (1 + mu) * np.exp(-distance * (15 + 15 * mu)) + 0.5 * y * (1 + mu * z)


def values_of_mu(runs: int, seed: int = 0) -> FloatArray:
    return np.random.default_rng(seed).uniform(0, 1, runs)


def study(vertices: int, runs: int, seed: int = 0) -> qv.Study:
    """The field "u" against the parameter "mu". Another seed gives other runs on the same mesh."""
    mesh, mu = tetrahedra(vertices), values_of_mu(runs, seed)
    snapshots = np.empty((runs, mesh.n_points))
    for row, value in zip(snapshots, mu, strict=True):
        row[:] = field(mesh.points, value)
    return qv.Study.from_arrays(mesh, {"mu": mu}, {"u": snapshots})
