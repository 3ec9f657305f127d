"""Proper orthogonal decomposition of some runs, in compressed coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.training.pod.compression import ROUND_OFF, norms_of, svd


@dataclass(frozen=True, eq=False)
class Pod:
    """``coefficients (runs, K) @ modes (K, m)`` gives the runs back, less their `mean` if given.

    The modes are orthonormal.
    """

    coefficients: FloatArray
    singular_values: FloatArray
    modes: FloatArray
    mean: FloatArray | None = None

    @cached_property
    def norms(self) -> FloatArray:
        """The denominators of the runs' relative errors: (runs,)."""
        if self.mean is None:
            return norms_of(self.coefficients)[0]
        return norms_of(self.coefficients @ self.modes + self.mean)[0]

    def residuals(self, rank: int) -> FloatArray:
        """What the first `rank` modes miss: (runs, m)."""
        return self.coefficients[:, rank:] @ self.modes[rank:]

    def recipes(self, directions: FloatArray) -> FloatArray:
        """The combinations (K, runs) of the runs that give `directions` (K, m)."""
        inverse = np.divide(
            1, self.singular_values, where=self.singular_values > 0, out=0 * self.singular_values
        )
        recipes = (directions @ self.modes.T * inverse) @ (self.coefficients * inverse).T
        return recipes if self.mean is None else recipes - recipes.mean(axis=1, keepdims=True)


def decompose(coordinates: FloatArray, centre: bool = False) -> Pod:
    """Each mode's largest coefficient is positive, whatever the order of the runs."""
    mean = coordinates.mean(axis=0) if centre else None
    left, singular, modes = svd(coordinates if mean is None else coordinates - mean)
    # Subtracting the mean leaves its round-off behind.
    noise = ROUND_OFF * (np.linalg.norm(coordinates) if centre else singular[0])
    kept = max(int((singular > noise).sum()), 1)
    left, singular, modes = left[:, :kept], (singular * (singular > noise))[:kept], modes[:kept]
    signs = np.where(left[np.abs(left).argmax(axis=0), np.arange(kept)] < 0, -1.0, 1.0)
    return Pod(left * singular * signs, singular, modes * signs[:, None], mean)


def varying_share(coordinates: FloatArray) -> float:
    """The share of the runs' energy that their mean does not hold."""
    return float(((coordinates - coordinates.mean(axis=0)) ** 2).sum() / (coordinates**2).sum())


def rank_for_energy(singular_values: FloatArray, energy: float) -> int:
    """The fewest modes whose squared singular values make up `energy` of their sum."""
    missed = np.cumsum(singular_values[::-1] ** 2)[::-1]
    return 1 + int((missed[1:] > (1 - energy) * missed[0]).sum())
