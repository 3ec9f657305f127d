"""Many small matrices at once, which LAPACK would take one by one. The last axis counts them."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray


def product(left: FloatArray, right: FloatArray) -> FloatArray:
    """(i, j, m), (j, k, m) -> (i, k, m)."""
    return np.einsum("ijm,jkm->ikm", left, right)


def gram(rows: FloatArray) -> FloatArray:
    """The products of the rows with each other: (d, k, m) -> (d, d, m)."""
    result = np.empty((len(rows), len(rows), rows.shape[2]))
    for i, row in enumerate(rows):
        result[i, i:] = result[i:, i] = np.einsum("km,jkm->jm", row, rows[i:])
    return result


def inverse_root(matrices: FloatArray) -> FloatArray:
    """The inverses of the Cholesky factors of positive definite matrices (d, d, m)."""
    return _eliminated(matrices, len(matrices))[:, len(matrices) :]


def inverse_rows(matrices: FloatArray, count: int) -> FloatArray:
    """The first rows (count, d, m) of the inverses of positive definite matrices (d, d, m)."""
    size, work = len(matrices), _eliminated(matrices, count)
    found = work[:, size:]
    for row in reversed(range(size)):
        found[row] -= np.einsum("im,ijm->jm", work[row, row + 1 : size], found[row + 1 :])
        found[row] /= work[row, row]
    return found.swapaxes(0, 1)


def _eliminated(matrices: FloatArray, columns: int) -> FloatArray:
    """Of Cholesky's L L': the upper triangle L', and beside it the first columns of 1 / L."""
    size = len(matrices)
    work = np.empty((size, size + columns, matrices.shape[2]))
    work[:, :size], work[:, size:] = matrices, np.eye(size, columns)[:, :, None]
    for row in range(size):
        line = work[row, row:]
        line -= np.einsum("im,ijm->jm", work[:row, row], work[:row, row:])
        # Round-off may leave nothing of a pivot where the matrix is nearly singular.
        np.maximum(line[0], 1e-15 * matrices[row, row], out=line[0])
        line /= np.sqrt(line[0])
    return work
