"""dolfinx pads every tensor to nine numbers, and does not say which it had.

Early versions put each component in its place. Later ones add the zeros at the end, after
xx xy yx yy, or for a symmetric tensor after xx xy yy and in 3D xz yz zz. Only the zeros tell which.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import warn

# Which of the nine each true component is. The last of them is always zero.
_PLANE = [0, 1, 8, 2, 3, 8, 8, 8, 8]
_SYMMETRIC = [0, 1, 3, 1, 2, 4, 3, 4, 5]


def true_columns(parts: Sequence[FloatArray], solid: bool, what: str) -> list[int]:
    """The columns that make such tensors (n, 9) 3 x 3, row by row, given all pieces of a field."""
    used = np.any([(part != 0).any(axis=0) for part in parts], axis=0)
    if used[6:].any() or not used[1:].any():
        return list(range(9))
    if not solid and not used[4:].any():
        if used[1] and not used[2:].any():
            warn(f"{what} has only xx and xy. If it is symmetric, its yx is wrongly read as zero.")
        return _SYMMETRIC if used[2] and not used[3] else _PLANE
    if used[2] or used[5]:
        return _SYMMETRIC if solid or used[5] else list(range(9))
    if solid and not all(np.array_equal(part[:, 1], part[:, 3]) for part in parts):
        warn(f"{what} is read as a full tensor whose last row is zero. It may be a symmetric one.")
    return list(range(9))
