"""Errors in a field's own units. A relative error flatters a field with a large offset."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike


def span(values: ArrayLike) -> str:
    """One figure, or the least and the greatest."""
    return " to ".join(dict.fromkeys(f"{value:.1e}" for value in (np.min(values), np.max(values))))


def in_units(errors: ArrayLike, peak: float | None, variation: float | None) -> str:
    """Root mean square `errors` in words, beside `peak` times them and the field's `variation`."""
    errors = np.asarray(errors)
    text = f"in its units {span(errors)} (root mean square)"
    if peak is not None and errors.any():
        text += f", and about {span(errors * peak)} where it is largest"
    return text + (f": {span(errors / variation)} of its variation" if variation else "")
