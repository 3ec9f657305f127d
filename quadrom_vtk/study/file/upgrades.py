"""An older study file brought up to date as plain data, by one step for each version."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


def _from_1(header: dict[str, Any], arrays: Arrays) -> None:
    """Version 1 has values at the vertices alone, and does not say where the solver had them."""
    header.update(located=[], solved_at={}, patches=[], reference=None)
    arrays["own_counts"] = np.zeros((len(header["names"]), 0), np.int64)
    for name, size in (("starts", 1), ("connectivity", 0), ("offsets", 1), ("cells", 0)):
        arrays[f"patch_{name}"] = np.zeros(size, np.int64)


def _from_2(header: dict[str, Any], arrays: Arrays) -> None:
    """Version 2 has no results."""
    header["results"], arrays["results"] = [], np.zeros((len(header["names"]), 0))


STEPS = {1: _from_1, 2: _from_2}


def upgrade(version: int, header: dict[str, Any], arrays: Arrays) -> None:
    """Change the header and the small arrays of a file of that version, in place."""
    while version in STEPS:
        STEPS[version](header, arrays)
        version += 1
