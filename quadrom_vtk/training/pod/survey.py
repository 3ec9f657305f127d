"""The range of a field's values over all its runs, and how much they vary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.transfer.limits import UNLIMITED, Limits, limits_of

_IN_CACHE = 2**17  # values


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
    """A few snapshots at a time, which then stay in the processor's cache."""
    weights = np.ones(values.shape[1]) if scale is None else scale[:, 0] ** 2
    total = weights.sum() or 1.0
    # Sums about a value near the mean lose no digits to an offset.
    origin = np.einsum("n,nc->c", weights, values[0]) / total
    if origin @ origin < 1e3 * values[0].var(axis=0).sum():
        origin = 0 * origin
    least, most, sums, squares = np.inf, -np.inf, np.zeros(values.shape[2]), 0.0
    step = max(_IN_CACHE // values[0].size, 1)
    for snapshot in (values[row : row + step] for row in range(0, len(values), step)):
        deviations = snapshot - origin if origin.any() else snapshot
        weighted = deviations if scale is None else deviations * weights[:, None]
        least, most = min(least, snapshot.min()), max(most, snapshot.max())
        sums += (weights @ deviations).sum(axis=0)
        squares += sum(map(np.vdot, weighted, deviations))
    shift = sums / (len(values) * total)
    return (
        least,
        most,
        len(values) * weights.sum(),
        origin + shift,
        max(float(squares - sums @ shift), 0.0),
    )
