"""Derivatives by the parameters, as differences of predictions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.parameters import Parameter

# As a share of the range. Much less would show the round-off of single precision or of a kernel.
_STEP = 1e-3


def derivative(
    function: Callable[[FloatArray], FloatArray], rows: FloatArray, axis: int, parameter: Parameter
) -> FloatArray:
    """Of a `function` from rows (sets, d) to (sets, ...), by their column `axis`."""
    steps = np.zeros(rows.shape)
    steps[:, axis] = _STEP * (parameter.high - parameter.low)
    if parameter.low > 0:  # Some scale may be logarithmic.
        steps[:, axis] = np.minimum(
            steps[:, axis], _STEP * np.abs(rows[:, axis]).clip(parameter.low)
        )
    rise = np.asarray(function(rows + steps), np.float64) - function(rows - steps)
    return (rise.T / (2 * steps[:, axis])).T


def error_slopes(parameters: Sequence[Parameter], runs: FloatArray) -> FloatArray:
    """(d,) what turns a bound on a value into one on its derivatives, given the scaled `runs`.

    An interpolant's error changes its sign about once between two runs.
    """
    count, dimension = runs.shape
    levels = [min(len(np.unique(column.round(9))), count) for column in runs.T]
    random = sum(level == count for level in levels)
    steps = [
        level - 1 if level < count else count ** (1 / max(random, dimension - 1, 1))
        for level in levels
    ]
    return np.array([np.pi * n / (p.high - p.low) for n, p in zip(steps, parameters, strict=False)])
