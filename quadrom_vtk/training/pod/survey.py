"""The range of a field's values over all its runs, and how much they vary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.transfer.limits import UNLIMITED, Limits, limits_of


class Survey(NamedTuple):
    """`variation` is the root mean square of the values about the mean of them all."""

    least: float
    most: float
    variation: float


def survey(snapshots: Snapshots) -> Survey:
    """One pass over the snapshots."""
    blocks = snapshots.map(_of_block, lambda block: (snapshots.scale(block),))
    least, most, counts, means, squares = map(
        np.array, zip(*(part for _, part in blocks), strict=True)
    )
    mean = counts @ means / counts.sum()
    total = squares.sum() + counts @ ((means - mean) ** 2).sum(axis=1)
    variation = float(np.sqrt(total / counts.sum()))
    # A constant field varies by the round-off of its mean.
    varies = variation > 1e-13 * max(-least.min(), most.max())
    return Survey(float(least.min()), float(most.max()), variation * varies)


def field_limits(snapshots: Snapshots, surveys: Sequence[Survey]) -> Limits:
    """What every run keeps to, at all the locations that were surveyed."""
    if snapshots.components > 1:
        return UNLIMITED
    if snapshots.magnitude:  # A length that happens to stay under one is no fraction.
        return 0.0, None
    return limits_of(min(one.least for one in surveys), max(one.most for one in surveys))


def _of_block(
    values: FloatArray, scale: FloatArray | None
) -> tuple[float, float, float, FloatArray, float]:
    weights = np.ones(values.shape[1]) if scale is None else scale[:, 0] ** 2
    mean, squares = weights @ values.mean(axis=0) / (weights.sum() or 1.0), 0.0
    for snapshot in values:
        deviations = snapshot - mean
        squares += float((weights @ np.square(deviations, out=deviations)).sum())
    return values.min(), values.max(), len(values) * weights.sum(), mean, squares
