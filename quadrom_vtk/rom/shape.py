"""Where a model's vertices are at given parameters, if its runs differ in shape."""

from __future__ import annotations

from dataclasses import dataclass

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.rom.parameters import Parameter, ParameterSets, scaled
from quadrom_vtk.rom.weights import WeightMap
from quadrom_vtk.schema import expect


@dataclass(frozen=True)
class ShapeError:
    """How far predicted shapes were from those of some `runs`, as lengths.

    `mean` is over the vertices, `largest` the mean of each run's largest, and `worst` the largest
    of all. Between meshes that were made apart, only the `boundary` can be compared.
    """

    runs: int
    mean: float
    largest: float
    worst: float
    boundary: bool

    def sentence(self, runs: str) -> str:
        """In words, given what to call the runs."""
        return (
            f"On {self.runs} {runs}, the {'boundary is' if self.boundary else 'vertices are'} "
            f"off by {self.mean:.1e} on average, in the mesh's units. The farthest vertex is off "
            f"by {self.largest:.1e} in a typical run, and by {self.worst:.1e} in the worst."
        )


@dataclass(frozen=True, eq=False)
class Shape:
    """The vertices are ``weights(inputs) @ values``, with `values` (K, N, 3).

    The cells `watched` come near to turning inside out somewhere in the trained range. A point
    that is outside the predicted shape by less than `margin` may be inside the true one.
    `remeshed` says that the runs had meshes of their own.
    """

    parameters: tuple[Parameter, ...]
    weights: WeightMap
    values: FloatArray
    watched: IntArray
    remeshed: bool
    margin: float
    error: ShapeError | None

    def __post_init__(self) -> None:
        size = self.weights.linear + self.weights.shape_count
        expect_shape(self.values, (size, None, 3), "the shape's modes")
        fits = self.weights.coefficients.inputs == len(self.parameters)
        expect(fits and self.watched.ndim == 1 and self.margin >= 0, "the shape is invalid")

    def weights_at(self, sets: ParameterSets) -> FloatArray:
        """(sets, K)."""
        return self.weights(scaled(self.parameters, sets.rows))


def combination(weights: FloatArray, values: FloatArray) -> FloatArray:
    """(K,) and (K, ...) -> (...)."""
    return (weights @ values.reshape(len(values), -1)).reshape(values.shape[1:])
