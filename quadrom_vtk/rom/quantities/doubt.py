"""How much of a field's error a linear quantity of it sees."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.accuracy.bound import Bound
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.rbf import RbfInterpolant

# One number strays further from its usual size than the norm of a whole field does.
_ONE_NUMBER = 1.4


class Doubt:
    """From `seen` (K, waves, Q), the quantity of each basis vector, and its `weights` (n, Q, C).

    `norms` (K,) are the basis vectors' root mean squares at the location whose bound is used, and
    `patterns` (groups, n) say where its error sits. docs/method.md explains the kinds of error.
    """

    def __init__(
        self,
        part: FieldModel,
        seen: FloatArray,
        norms: FloatArray,
        weights: FloatArray,
        patterns: FloatArray,
    ) -> None:
        modes = slice(int(part.weights.centred), part.weights.linear)
        seen, norms = seen[modes], norms[modes] + 1e-300
        regressor = part.weights.coefficients
        ways: FloatArray = np.eye(part.rank)
        if isinstance(regressor, RbfInterpolant):
            # By Rippa's formula, a run's weights point the way in which it errs if left out.
            ways = regressor.weights[: len(regressor.centres)]
        lengths = np.linalg.norm(ways * norms, axis=1)
        ways = ways[lengths > 0] / lengths[lengths > 0, None]
        between = (np.tensordot(ways, seen, 1) ** 2).sum(axis=(0, 1)) / max(len(ways), 1)
        last = slice(-max(part.rank // 3, min(part.rank, 3)), None)
        dropped = (((seen[last].T / norms[last]) ** 2).sum(axis=1)).mean(axis=1)
        sizes = np.linalg.norm(weights, axis=2)
        noise = (patterns**2 @ sizes**2).mean(axis=0)
        # The first mode to be dropped has about as many lobes as there are modes.
        lobes = ((patterns @ sizes / max(part.rank - 1, 1)) ** 2).mean(axis=0)
        self._gain = _ONE_NUMBER * np.sqrt(np.max([between, dropped, lobes, noise], axis=0))
        self._whole = sizes.sum(axis=0)

    def of(self, bound: Bound) -> FloatArray:
        """(sets, Q), given the bound on the field."""
        own, carried = (share * bound.sizes for share in (bound.model, bound.transfer))
        return np.hypot(np.outer(own, self._gain), np.outer(carried, self._whole))
