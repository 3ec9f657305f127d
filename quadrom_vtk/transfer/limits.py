"""The range that a scalar never leaves: not negative, or within 0 and 1."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray

# Solvers keep such a field in range only to their tolerance, as a share of its largest value.
_SLACK = 1e-4

Limits = tuple[float | None, float | None]
UNLIMITED: Limits = (None, None)


def limits_of(least: float, most: float) -> Limits:
    """The limits of a scalar that has spanned these values. They leave it its own overshoots."""
    if least < -_SLACK * most:
        return UNLIMITED
    return min(least, 0.0), max(most, 1.0) if most <= 1 + _SLACK else None


def keep_within(values: FloatArray, limits: Limits) -> FloatArray:
    """The same array, clipped in place. NaN stays."""
    return values if limits == UNLIMITED else np.clip(values, *limits, out=values)
