"""Ridge regression whose strength is chosen by leaving runs out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.training.design import group_rows
from quadrom_vtk.training.pod.compression import svd

# As shares of the design's largest squared singular value. The first all but switches the fit off.
STRENGTHS = (1e6, *(10.0**-power for power in range(15)))


@dataclass(frozen=True, eq=False)
class RidgeFit:
    """`solution` (features, K), and each row's prediction (M, K) without its group."""

    solution: FloatArray
    left_out: FloatArray


def ridge_regression(
    design: FloatArray,
    unseen_design: FloatArray,
    targets: FloatArray,
    weights: FloatArray,
    groups: IntArray,
    strengths: Sequence[float] = STRENGTHS,
) -> RidgeFit:
    """Minimise the squares of ``weights * (targets - design @ solution)``, plus the ridge.

    `unseen_design` is the design as a prediction would see it without the row's group. It differs
    where the features come from interpolated coefficients, whose error a weak ridge magnifies.
    """
    scale = weights[:, None]
    left, singular, right = svd(design * scale)
    wanted, unseen = targets * scale, (unseen_design * scale) @ right.T
    projected, blocks = left.T @ wanted, group_rows(groups)
    best, least = None, np.inf
    for strength in strengths:
        squares = singular**2 + strength * singular[0] ** 2 + np.finfo(float).tiny
        gains = singular / squares
        misfit = wanted - (left * (singular * gains)) @ projected
        predictions = (unseen * gains) @ projected
        for rows in blocks:
            across = left[rows].swapaxes(1, 2)
            slack = np.eye(rows.shape[1]) - (left[rows] * (singular * gains)) @ across
            slack += 1e-15 * np.eye(rows.shape[1])
            predictions[rows] -= (
                (unseen[rows] * gains) @ across @ np.linalg.solve(slack, misfit[rows])
            )
        error = np.linalg.norm(predictions - wanted, axis=1).mean()
        if best is None or error < least:
            best, least = RidgeFit((right.T * gains) @ projected, predictions / scale), error
    assert best is not None
    return best
