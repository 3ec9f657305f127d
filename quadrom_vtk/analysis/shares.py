"""`variance_shares`: Sobol's indices."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from quadrom_vtk.analysis.box import Box, out_to_the_faces, spread_out
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.quantities.quantity import Quantity

_PAIRS, _BOUNDS = 8192, 8


class Share(NamedTuple):
    """Of a quantity's variance."""

    alone: float
    total: float
    error: float


def variance_shares(
    quantity: Quantity, parameters: Mapping[str, float] | None = None
) -> dict[str, Share]:
    """Each parameter's share of a quantity's variance, if all vary evenly over the trained range.

    Args:
        quantity: from `Model.quantity`. A vector counts by the sum of its components' variances.
        parameters: values to hold, by name.

    Returns:
        By name: the share that it explains `alone`, the `total` with its interactions, and a
        rough bound on the `error` of either.

    Example:
        >>> round(qv.variance_shares(model.quantity("heat"))["mu"].total, 2)
        1.0
    """
    box = Box(quantity.model, parameters)
    box.require_free()
    box.require_independent()
    count = len(box)

    def values(units: FloatArray) -> FloatArray:
        found = quantity.values(box.rows(units))
        if not np.isfinite(found).all():
            raise QuadROMError(
                f"{quantity.name} has no value in part of the range. Move its place."
            )
        return found

    function = values
    if quantity.costly:
        known = np.unique(out_to_the_faces(count, 24 * (count + 1)), axis=0)
        function = RBFInterpolator(known, values(known), kernel="cubic")
    first, second = np.hsplit(spread_out(2 * count, _PAIRS), 2)
    a, b = function(first), function(second)
    variance = np.vstack([a, b]).var(axis=0).sum()
    if variance <= 1e-24 * (a**2).sum(axis=1).mean():
        return {parameter.name: Share(0.0, 0.0, 0.0) for parameter in box.free}
    # The bound is about twice a typical error.
    noise = np.linalg.norm(quantity.bounds(box.rows(first[:_BOUNDS])), axis=1).mean() / 2
    noise /= np.sqrt(variance)
    shares = {}
    for axis, parameter in enumerate(box.free):
        mixed = function(np.where(np.arange(count) == axis, second, first))
        # Saltelli's estimate, and Jansen's.
        alone = ((b - b.mean(axis=0)) * (mixed - a)).sum(axis=1).mean() / variance
        total = min(((a - mixed) ** 2).sum(axis=1).mean() / (2 * variance), 1)
        error = 2 * np.sqrt(total * (1 - total)) * noise + noise**2 + 1e-3
        shares[parameter.name] = Share(
            *map(float, (np.clip(alone, 0, total), total, min(error, 1)))
        )
    return shares
