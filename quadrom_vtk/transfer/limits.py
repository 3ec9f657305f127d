"""The range that a scalar never leaves: not negative, or within 0 and 1."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray

# Solvers keep such a field in range only to their tolerance, as a share of its largest value.
_SLACK = 1e-4
# numpy compares with a row of limits eight times as fast as with one number.
_ROW = 8192

Limits = tuple[float | None, float | None]
UNLIMITED: Limits = (None, None)


def limits_of(least: float, most: float) -> Limits:
    """The limits of a scalar that has spanned these values. They leave it its own overshoots."""
    if least < -_SLACK * most:
        return UNLIMITED
    return min(least, 0.0), max(most, 1.0) if most <= 1 + _SLACK else None


def keep_within(values: FloatArray, limits: Limits) -> FloatArray:
    """The same array, clipped in place. NaN stays."""
    for limit, nearer in zip(limits, (np.maximum, np.minimum), strict=True):
        if limit is None:
            continue
        rest = values
        if values.size > _ROW and values.flags.c_contiguous:
            flat, whole = values.reshape(-1), values.size - values.size % _ROW
            rows, rest = flat[:whole].reshape(-1, _ROW), flat[whole:]
            nearer(rows, np.full(_ROW, limit, values.dtype), out=rows)
        nearer(rest, limit, out=rest)
    return values
