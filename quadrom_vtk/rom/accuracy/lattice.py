"""The error between runs that are evenly spaced, or on a grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.schema import expect


@dataclass(frozen=True, eq=False)
class Lattice:
    """Each parameter's scaled `levels` in order (none for time), and `roughness` (d, runs).

    Near a run, a value x between the levels a and b adds the error roughness * (x - a) * (b - x).
    """

    levels: tuple[FloatArray, ...]
    roughness: FloatArray

    def __post_init__(self) -> None:
        expect_shape(self.roughness, (len(self.levels), None), "the lattice's roughness")
        expect((self.roughness > 0).all(), "the lattice's roughness is not positive")
        for levels in self.levels:
            fits = levels.ndim == 1 and len(levels) != 1 and (np.diff(levels) > 0).all()
            expect(fits, "the lattice's levels are not in order")

    def added(self, inputs: FloatArray, nearest: IntArray, shares: FloatArray) -> FloatArray:
        """What the gaps add at `inputs` (sets, d), whose `nearest` runs have these `shares`."""
        squares = np.zeros(len(inputs))
        for values, levels, roughness in zip(inputs.T, self.levels, self.roughness, strict=True):
            if len(levels):
                above = np.clip(np.searchsorted(levels, values), 1, len(levels) - 1)
                gap = (values - levels[above - 1]) * (levels[above] - values)
                # Errors change by factors along a sweep, so the mean is geometric.
                squares += (np.exp((shares * np.log(roughness[nearest])).sum(axis=1)) * gap) ** 2
        return np.sqrt(squares)
