"""A displacement of some vertices, extended to the rest as a harmonic function."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.geometry.simplices import Simplices, cofactors, determinants

# Factorising is quicker up to this many entries. Beyond, multigrid keeps the cost linear.
_DIRECT = 300_000


def stiffness(
    simplices: Simplices, points: FloatArray, firmness: FloatArray | None = None
) -> sparse.csr_matrix:
    """The Laplacian (N, N) whose conductivity is each vertex's `firmness` over the cell's size.

    Small cells then move as one, and large ones take up the strain.
    """
    count = simplices.vertices + sum(len(blend.vertices) for blend in simplices.blends)
    sizes = np.concatenate([_metrics(edges)[1] for _, edges in simplices.edges(points)])
    sizes *= simplices.shares
    conductivity = sizes.mean() / np.bincount(simplices.cells, sizes)[simplices.cells]
    blends = _blending(simplices)
    firm = np.ones(count) if firmness is None else blends @ firmness
    parts = []
    for rows, edges in simplices.edges(points):
        corners, inverse = simplices.corners[rows], _metrics(edges)[0]
        steps = np.column_stack([-np.ones(edges.shape[1]), np.eye(edges.shape[1])])
        weights = sizes[rows] * conductivity[rows] * firm[corners].mean(axis=1)
        blocks = steps.T @ inverse @ steps * weights[:, None, None]
        places = corners.repeat(corners.shape[1]), np.tile(corners, corners.shape[1]).ravel()
        parts.append(sparse.csr_matrix((blocks.ravel(), places), (count, count)))
        # Summed like a binary counter, so that no entry is copied more than a few times.
        while len(parts) > 1 and parts[-1].nnz >= parts[-2].nnz / 2:
            parts.append(parts.pop() + parts.pop())
    total = sum(parts[1:], parts[0])
    return (blends.T @ total @ blends).tocsr() if simplices.blends else total


def _metrics(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The inverse of the edges' inner products, and each simplex's size, in any space."""
    products = edges @ edges.swapaxes(1, 2)
    squares = determinants(products)
    flat = squares <= 1e-14 * np.prod(np.einsum("mii->mi", products), axis=1)
    inverse = (
        cofactors(products) * np.divide(1, squares, where=~flat, out=0 * squares)[:, None, None]
    )
    return inverse, np.sqrt(np.maximum(squares, 0)) + 1e-300


def _blending(simplices: Simplices) -> sparse.csr_matrix:
    """(nodes, vertices)."""
    parts = [sparse.identity(simplices.vertices, format="csr")]
    for blend in simplices.blends:
        starts = np.arange(0, blend.vertices.size + 1, blend.vertices.shape[1])
        entries = blend.weights.ravel(), blend.vertices.ravel(), starts
        parts.append(sparse.csr_matrix(entries, (len(blend.vertices), simplices.vertices)))
    return sparse.vstack(parts, format="csr")


def solver(matrix: sparse.csr_matrix) -> Callable[[FloatArray], FloatArray]:
    """What solves with a positive definite matrix, for right-hand sides (n, k)."""
    scale = sparse.diags(matrix.diagonal() ** -0.5)
    # The shift keeps a piece that nothing holds, such as a closed surface, where it is.
    scaled = (scale @ matrix @ scale + 1e-14 * sparse.identity(matrix.shape[0])).tocsr()
    if scaled.nnz <= _DIRECT:
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "relax": 1}
        factors = splu(scaled.tocsc(), **options, options={"SymmetricMode": True})
        return lambda right: scale @ factors.solve(scale @ right)
    import pyamg

    levels = pyamg.smoothed_aggregation_solver(
        scaled, 1 / scale.diagonal()[:, None], strength=("symmetric", {"theta": 0.04}),
        smooth=("jacobi", {"weighting": "local"}), max_coarse=500, coarse_solver="splu",
    )  # fmt: skip

    def solve(right: FloatArray) -> FloatArray:
        columns = (levels.solve(b, tol=1e-8, maxiter=300, accel="cg") for b in (scale @ right).T)
        return scale @ np.column_stack(list(columns))

    return solve


class Extension:
    """Extends values at the `held` vertices. It is exact for affine maps of `points`."""

    def __init__(self, matrix: sparse.csr_matrix, held: BoolArray, points: FloatArray) -> None:
        self._free = np.flatnonzero(~held & (matrix.diagonal() > 0))
        self._rows, self._points = matrix[self._free], points - points.mean(axis=0)
        self._solve = solver(self._rows[:, self._free]) if len(self._free) else np.asarray
        # With uneven stiffness a linear function is not harmonic. The affine part that leaves the
        # least energy to the rest is taken apart, and added back exactly.
        harmonic = self._harmonic(self._points)
        forces = matrix @ harmonic
        self._affine = np.linalg.pinv(harmonic.T @ forces, 1e-10) @ forces.T
        self._missed = self._points - harmonic

    def __call__(self, values: FloatArray) -> FloatArray:
        """(N, k), of which only the held rows count -> (N, k)."""
        harmonic = self._harmonic(values)
        return harmonic + self._missed @ (self._affine @ harmonic)

    def _harmonic(self, values: FloatArray) -> FloatArray:
        values = values.copy()
        values[self._free] = 0
        values[self._free] = self._solve(-(self._rows @ values))
        return values
