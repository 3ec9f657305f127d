"""The model of one of the solver's own results, such as a drag."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.accuracy.estimate import neighbours
from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.rom.rbf import RbfInterpolant, distances
from quadrom_vtk.schema import expect


def widening(apart: FloatArray, dimension: int, gap: float) -> FloatArray:
    """How the error grows where the runs, `apart` (sets, runs), leave more than the usual `gap`."""
    return np.hypot(1, neighbours(apart, dimension)[2] / gap)


@dataclass(frozen=True)
class ResultError:
    """The `mean` and `worst` error on `runs` held-out runs, in the result's units.

    The 90 % bound is `factor` times the `widening` for the usual `gap`.
    """

    runs: int
    mean: float
    worst: float
    gap: float
    factor: float

    def __post_init__(self) -> None:
        expect(self.gap > 0 and self.factor >= 0, "a result's error estimate is invalid")


@dataclass(frozen=True, eq=False)
class ResultModel:
    """The mean of `functions` of the scaled `parameters`. A cycle has the amplitudes of its waves.

    With a `sign` of 1 or -1, they give the logarithm of its size.
    `source` is where the runs had it, and `size` its root mean square in them.
    """

    name: str
    source: str | None
    parameters: tuple[Parameter, ...]
    functions: tuple[RbfInterpolant, ...]
    sign: int
    size: float
    error: ResultError | None

    def __post_init__(self) -> None:
        sizes = {(function.inputs, function.outputs) for function in self.functions}
        expect(len(sizes) == 1 and self.sign in (-1, 0, 1), "a result is invalid")
        expect(sizes.pop()[0] == len(self.parameters), "a result misfits the parameters")

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(sets, d) -> (sets, waves)."""
        values = np.mean([function(inputs) for function in self.functions], axis=0)
        return self.sign * np.exp(np.minimum(values, 700)) if self.sign else values

    def bound(self, inputs: FloatArray) -> FloatArray:
        """(sets, d) -> (sets,). NaN if there were too few runs to measure it."""
        if self.error is None:
            return np.full(len(inputs), np.nan)
        apart = distances(inputs, self.functions[0].centres)
        return self.error.factor * widening(apart, inputs.shape[1], self.error.gap)

    def sentence(self) -> str:
        if self.error is None:
            return f"Result {self.name}: its error on unseen runs was not measured."
        share = f" ({100 * self.error.mean / self.size:.2g} % of its size)" if self.size else ""
        return (
            f"Result {self.name}: on {self.error.runs} runs held out of training, off by "
            f"{self.error.mean:.2g}{share} on average, and by {self.error.worst:.2g} at worst."
        )
