"""Limit cycles: a field as a sum of harmonics, and their period against the parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.parameters import Parameter, ParameterSets, scaled
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.schema import expect


def waves(turns: FloatArray, harmonics: int) -> FloatArray:
    """1, then √2 cos and √2 sin of each harmonic: (m,) -> (m, 1 + 2 harmonics).

    They are orthonormal over a cycle, so the norm of their amplitudes is the cycle's.
    """
    circle = np.sqrt(2) * np.exp(2j * np.pi * np.outer(turns, np.arange(1, harmonics + 1)))
    return np.hstack([np.ones((len(turns), 1)), circle.view(np.float64)])


def unstacked(values: FloatArray, harmonics: int) -> FloatArray:
    """(..., n, W C), the waves' amplitudes side by side -> (..., W, n, C)."""
    count = 1 + 2 * harmonics
    parts = values.reshape(*values.shape[:-1], count, values.shape[-1] // count)
    return np.ascontiguousarray(parts.swapaxes(-2, -3))


@dataclass(frozen=True, eq=False)
class Cycle:
    """The period's logarithm is a function of `parameters`, which are the model's without time.

    Every cycle has the phase 0 at the time `start`. `error` is the period's mean relative error
    on runs that were left out, where there are enough of them.
    """

    parameters: tuple[Parameter, ...]
    log_period: RbfInterpolant
    start: float
    error: float | None

    def __post_init__(self) -> None:
        sizes = self.log_period.inputs, self.log_period.outputs
        expect(sizes == (len(self.parameters), 1), "the period misfits the parameters")

    def periods(self, sets: ParameterSets) -> FloatArray:
        """(sets,)."""
        return np.exp(self.log_period(scaled(self.parameters, sets.rows))[:, 0])

    def turns(self, sets: ParameterSets) -> FloatArray:
        """The phases (sets,), counted in whole cycles."""
        return (sets.rows[:, -1] - self.start) / self.periods(sets) % 1
