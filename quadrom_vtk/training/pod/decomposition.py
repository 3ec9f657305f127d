"""Proper orthogonal decomposition of some runs, in compressed coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.training.pod.compression import ROUND_OFF, svd


@dataclass(frozen=True, eq=False)
class Pod:
    """``coefficients (runs, K) @ modes (K, m)`` gives the runs back; the modes are orthonormal."""

    coefficients: FloatArray
    singular_values: FloatArray
    modes: FloatArray

    def residuals(self, rank: int) -> FloatArray:
        """What the first `rank` modes miss: (runs, m)."""
        return self.coefficients[:, rank:] @ self.modes[rank:]


def decompose(coordinates: FloatArray) -> Pod:
    """Not centred. Each mode's largest coefficient is positive, whatever the order of the runs."""
    left, singular, modes = svd(coordinates)
    kept = max(int((singular > ROUND_OFF * singular[0]).sum()), 1)
    left, singular, modes = left[:, :kept], singular[:kept], modes[:kept]
    signs = np.where(left[np.abs(left).argmax(axis=0), np.arange(kept)] < 0, -1.0, 1.0)
    return Pod(left * singular * signs, singular, modes * signs[:, None])


def rank_for_energy(singular_values: FloatArray, energy: float) -> int:
    """The fewest modes whose squared singular values make up `energy` of their sum."""
    missed = np.cumsum(singular_values[::-1] ** 2)[::-1]
    return 1 + int((missed[1:] > (1 - energy) * missed[0]).sum())
