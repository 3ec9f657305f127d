"""Fitting radial basis functions, with every leave-one-out prediction from one factorisation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.rbf import KERNELS, RbfInterpolant, distances, monomials
from quadrom_vtk.training.design import FLAT, group_rows
from quadrom_vtk.training.pod.compression import svd

# Added to the diagonal, as a share of the largest entry: it keeps close runs from making the
# system singular, and is too small to smooth anything else.
LEAST_NUGGET = 1e-15


@dataclass(frozen=True, eq=False)
class Rbf:
    """A kernel with its `widths` (d,) and its smoothing."""

    kernel: str
    widths: FloatArray
    nugget: float = LEAST_NUGGET

    def fit(self, inputs: FloatArray, targets: FloatArray) -> RbfInterpolant:
        """(M, d), (M, K) -> the function through them."""
        system, tail = self._system(inputs)
        return self._interpolant(inputs, tail, _solve(system, _padded(targets, len(system))))

    def left_out(self, inputs: FloatArray, targets: FloatArray, groups: IntArray) -> FloatArray:
        """Each row of `targets` as predicted without its group (Rippa's formula): (M, K)."""
        system, _ = self._system(inputs)
        count = len(inputs)
        right = np.hstack([_padded(targets, len(system)), np.eye(len(system), count)])
        weights, inverse = np.split(_solve(system, right), [targets.shape[1]], axis=1)
        # Starting from the fitted values counts the round-off of an ill-conditioned kernel.
        predictions = system[:count] @ weights
        for rows in group_rows(groups):
            blocks = inverse[rows[:, :, None], rows[:, None, :]]
            predictions[rows] -= _inverses(blocks) @ weights[rows]
        # A group that alone pins the polynomial leaves the formula undefined, so it is refitted.
        basis = system[:count, count:]
        for rows in group_rows(groups):
            norms = np.linalg.norm(basis[rows], 2 if rows.shape[1] > 1 else "fro", axis=(1, 2))
            for group in rows[norms > 1 - 1e-9]:
                others = groups != groups[group[0]]
                predictions[group] = self.fit(inputs[others], targets[others])(inputs[group])
        return predictions

    def _system(self, inputs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The saddle-point matrix, and what turns its polynomial's weights into the monomials'."""
        kernel = KERNELS[self.kernel]
        radial = kernel.function(distances(inputs / self.widths, inputs / self.widths))
        radial[np.diag_indices(len(inputs))] += self.nugget * max(np.abs(radial).max(), 1)
        # Only the polynomials that the runs can tell apart: fewer, for few runs or runs on a line.
        basis, spreads, tail = svd(monomials(inputs, kernel.degree))
        kept = spreads > FLAT * spreads[0]
        basis, tail = basis[:, kept], tail[kept].T / spreads[kept]
        corner = np.zeros((basis.shape[1],) * 2)
        return np.block([[radial, basis], [basis.T, corner]]), tail

    def _interpolant(
        self, inputs: FloatArray, tail: FloatArray, solved: FloatArray
    ) -> RbfInterpolant:
        radial, polynomial = np.split(solved, [len(inputs)])
        return RbfInterpolant(
            self.kernel, inputs, self.widths, np.vstack([radial, tail @ polynomial])
        )


def _inverses(blocks: FloatArray) -> FloatArray:
    if blocks.shape[1] > 1:
        return np.linalg.pinv(blocks, 1e-15)
    return np.divide(1, blocks, out=np.zeros_like(blocks), where=blocks != 0)


def _padded(targets: FloatArray, rows: int) -> FloatArray:
    return np.pad(targets, ((0, rows - len(targets)), (0, 0)))


def _solve(system: FloatArray, right: FloatArray) -> FloatArray:
    # Smooth kernels are ill-conditioned by nature. The weights suffer, not the function.
    # numpy's solver, since scipy has threads of its own, which would wait for numpy's to rest.
    try:
        return np.linalg.solve(system, right)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(system, right, rcond=None)[0]
