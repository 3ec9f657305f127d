"""The snapshots as short vectors with the same lengths and angles.

One pass over the study gives them. Every POD, cross-validation and least-squares fit after it
then costs nothing per vertex. This is a change of coordinates, so no run leaks into another's fit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.accuracy.scoring import denominators
from quadrom_vtk.training.pod.snapshots import Snapshots

# Singular values as a share of the first. QR resolves them down to ROUND_OFF, and the Gram matrix,
# which is several times faster, down to _GRAM_FLOOR. It serves where the first one that a model
# drops is above _GRAM_SAFE: that one is then right to four digits, and the larger ones to more.
ROUND_OFF = 1e-13
_GRAM_FLOOR = 1e-7
_GRAM_SAFE = 1e-6
_QUICK_QR = 1e9  # multiplications


@dataclass(frozen=True, eq=False)
class Compressed:
    """`coordinates` (M, m) of the snapshots along m orthonormal fields, by falling energy.

    A relative error under `resolution` cannot be told from them.
    """

    snapshots: Snapshots
    coordinates: FloatArray
    resolution: float = ROUND_OFF

    def recipes(self, directions: FloatArray) -> FloatArray:
        """The snapshots' combinations (K, M) that have the coordinates `directions` (K, m)."""
        return directions @ (self.coordinates / (self.coordinates**2).sum(axis=0)).T

    def lift(self, directions: FloatArray, vertices: IntArray | None = None) -> FloatArray:
        """The fields that have the coordinates `directions` (K, m): (K, n, C)."""
        return self.snapshots.combine(self.recipes(directions), vertices)


def compress(snapshots: Snapshots, rank: int | None) -> Compressed:
    """`rank` is the number of modes that will be kept, where it is known."""
    runs, rows = len(snapshots.study), snapshots.count * snapshots.components
    if rows * runs**2 > _QUICK_QR and rows > runs:
        left, singular = _by_gram(snapshots)
        last = runs - 1 if rank is None else min(rank, runs - 1)
        if singular[last] > _GRAM_SAFE * singular[0]:
            kept = singular > _GRAM_FLOOR * singular[0]
            return Compressed(snapshots, (left * singular)[:, kept], _GRAM_FLOOR)
    left, singular = _by_qr(snapshots)
    if not singular[0] > 0:
        if snapshots.at != VERTICES:
            return Compressed(snapshots, np.zeros((runs, 1)))
        raise QuadROMError(
            f"{snapshots.name!r} is zero in every snapshot, so there is nothing to model. "
            "Check the field and the time that were read."
        )
    return Compressed(snapshots, (left * singular)[:, singular > ROUND_OFF * singular[0]])


def norms_of(coordinates: FloatArray) -> tuple[FloatArray, float]:
    """The denominators of the snapshots' relative errors (M,), and a typical snapshot's norm."""
    norms = np.linalg.norm(coordinates, axis=1)
    typical = float(np.sqrt(np.mean(norms**2)))
    return denominators(norms, typical), typical


def _flat(values: FloatArray, scale: FloatArray | None) -> FloatArray:
    return (values if scale is None else values * scale).reshape(len(values), -1)


def _gram(values: FloatArray, scale: FloatArray | None) -> FloatArray:
    flat = _flat(values, scale)
    return flat @ flat.T


def _triangle(values: FloatArray, scale: FloatArray | None = None) -> FloatArray:
    """L (M, at most M) with L L' = X X' for the snapshots X, by Householder reflections."""
    tall = _flat(values, scale).T
    factored, _, _ = scipy.linalg.lapack.dgeqrt(min(32, *tall.shape), tall)
    return np.triu(factored[: tall.shape[1]]).T


def _by_gram(snapshots: Snapshots) -> tuple[FloatArray, FloatArray]:
    parts = snapshots.map(_gram, lambda block: (snapshots.scale(block),))
    energies, left = np.linalg.eigh(sum(part for _, part in parts))
    return left[:, ::-1], np.sqrt(np.maximum(energies[::-1], 0))


def _by_qr(snapshots: Snapshots) -> tuple[FloatArray, FloatArray]:
    total: FloatArray = np.zeros((len(snapshots.study), 0))
    for _, part in snapshots.map(_triangle, lambda block: (snapshots.scale(block),)):
        total = _triangle(np.hstack([total, part])) if total.size else part
    left, singular, _ = svd(total)
    return left, singular


def svd(matrix: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The thin SVD, by the slower driver where the fast one does not converge."""
    try:
        return tuple(np.linalg.svd(matrix, full_matrices=False))  # type: ignore[return-value]
    except np.linalg.LinAlgError:
        return scipy.linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
