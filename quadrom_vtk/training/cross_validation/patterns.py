"""Where on the mesh a model errs."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import TINY
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.scoring import Scorer

_SPLITS = 2  # halvings of the parameter range, each part with its own error pattern
_PATTERN_RUNS = 6


def regions(inputs: FloatArray) -> IntArray:
    """The runs in a few groups, by halving each along its widest parameter."""
    groups = np.zeros(len(inputs), np.int64)
    for _ in range(_SPLITS):
        upper = np.zeros(len(inputs), bool)
        for group in np.unique(groups):
            rows = groups == group
            values = inputs[rows, np.ptp(inputs[rows], axis=0).round(9).argmax()]
            upper[rows] = values > np.median(values)
        groups = 2 * groups + upper
    return np.unique(groups, return_inverse=True)[1]


def patterns(
    fit: Fit,
    scorer: Scorer,
    unseen: FloatArray,
    errors: FloatArray,
    groups: IntArray,
    basis: FloatArray,
) -> tuple[FloatArray, float]:
    """Where a few runs of each group err with the weights `unseen`, which give those `errors`.

    Returns (groups, n) of unit mean square, and the usual ratio of a run's largest error to its
    root mean square.
    """
    base, chosen = fit.base, []
    for group in range(groups.max() + 1):
        rows = np.flatnonzero(groups == group)
        rows = rows[np.lexsort(base.inputs[rows].T)]
        chosen.append(rows[np.unique(np.linspace(0, len(rows) - 1, _PATTERN_RUNS).astype(int))])
    rows = np.concatenate(chosen)
    shares = (groups[rows] == np.arange(len(chosen))[:, None]) / (errors * scorer.norms)[rows] ** 2
    blocks = [
        part
        for _, part in scorer.map_misfit(_squares, fit, rows, unseen[rows], shares, basis=basis)
    ]
    squares, largest, totals = zip(*blocks, strict=True)
    found, snapshots = np.hstack(squares) + TINY, scorer.data.snapshots
    means = np.average(found, axis=1, weights=snapshots.volumes)
    peaks = np.max(largest, axis=0) * snapshots.count / (np.sum(totals, axis=0) + TINY)
    return np.sqrt(found / means[:, None]).astype(np.float32), max(
        float(np.median(peaks)), 1
    ) ** 0.5


def _squares(
    misfit: FloatArray, scale: FloatArray | None, shares: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    squares = np.einsum("mnc,mnc->mn", misfit, misfit)
    totals = squares.sum(axis=1) if scale is None else squares @ scale[:, 0] ** 2
    return shares @ squares, squares.max(axis=1), totals
