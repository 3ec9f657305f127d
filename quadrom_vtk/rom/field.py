"""The reduced model of one field."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.accuracy.estimate import ErrorEstimate
from quadrom_vtk.rom.accuracy.validation import LABELS, Validation
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.rom.networks import DeepONet
from quadrom_vtk.rom.parameters import Parameter, ParameterSets, scaled
from quadrom_vtk.rom.weights import WeightMap
from quadrom_vtk.schema import expect

# Points a network takes at once: its activations then stay in the processor's cache.
_NETWORK_BLOCK = 1024


@dataclass(frozen=True, eq=False)
class Expansion:
    """A field's stored basis at one location, `values` (K, n, C), and how well it does there."""

    values: FloatArray
    typical_norm: float
    estimate: ErrorEstimate
    validation: Validation | None

    def __post_init__(self) -> None:
        expect(self.typical_norm > 0, "the snapshots' norm is not positive")
        expect_shape(self.values, (None, None, None), "the modes")
        fits = self.estimate.patterns.shape[1] == self.values.shape[1]
        expect(fits, "the error patterns misfit the mesh")


@dataclass(frozen=True, eq=False)
class FieldModel:
    """A prediction is ``weights(inputs(parameters)) @ basis``.

    The basis is the POD modes and then the correction's shapes. `expansions` has it by location.
    At the vertices the shapes are not stored if `network` gives them at any point.
    `parameters` are the model's, each on the scale that suits this field.
    """

    source: str
    magnitude: bool
    volume_weighted: bool
    method: str
    regressor: str
    parameters: tuple[Parameter, ...]
    weights: WeightMap
    expansions: dict[str, Expansion]
    network: DeepONet | None
    singular_values: FloatArray
    trained_vertices: IntArray | None

    def __post_init__(self) -> None:
        expect(self.method in LABELS, f"unknown method {self.method!r}")
        expect(VERTICES in self.expansions, "the modes are missing")
        expect_shape(self.singular_values, (None,), "the singular values")
        expect(self.weights.coefficients.inputs == len(self.parameters), "the parameters misfit")
        shapes, components = self.weights.shape_count, self.components
        for at, expansion in self.expansions.items():
            stored = self.rank + (0 if self.network and at == VERTICES else shapes)
            expect(expansion.values.shape[::2] == (stored, components), "the modes misfit the rank")
            fits = expansion.estimate.centres.shape[1] == len(self.parameters)
            expect(fits, "the error estimate misfits")
        if self.network is not None:
            fits = len(self.network.mode_scaling) == self.rank * components + 1
            expect(fits, "the branch misfits")
            expect(self.network.mixing.shape[1] == shapes * components, "the shapes misfit")

    @property
    def name(self) -> str:
        return f"{self.source}_magnitude" if self.magnitude else self.source

    @property
    def rank(self) -> int:
        return self.weights.rank

    @property
    def components(self) -> int:
        return self.expansions[VERTICES].values.shape[2]

    @property
    def estimate(self) -> ErrorEstimate:
        """That of the values at the vertices."""
        return self.expansions[VERTICES].estimate

    @property
    def validation(self) -> Validation | None:
        """That of the values at the vertices."""
        return self.expansions[VERTICES].validation

    @property
    def size(self) -> int:
        """The numbers that a prediction at the vertices needs, the mesh apart."""
        network = self.network.size if self.network else 0
        return self.expansions[VERTICES].values.size + network + self.weights.size

    def inputs(self, sets: ParameterSets) -> FloatArray:
        """The parameters as this field's regressor takes them: (sets, d), in [-1/2, 1/2]."""
        return scaled(self.parameters, sets.rows)


def basis_at(
    points: FloatArray,
    values: FloatArray,
    network: DeepONet | None,
    dtype: type[np.floating] = np.float64,
) -> FloatArray:
    """Stored `values` (K, n, C) at `points` (n, 3), then the network's shapes: (all, n, C)."""
    if network is None:
        return np.ascontiguousarray(values, dtype)
    stored, count, components = values.shape
    basis = np.empty((stored + network.mixing.shape[1] // components, count, components), dtype)
    basis[:stored] = values
    for start in range(0, count, _NETWORK_BLOCK):
        block = slice(start, start + _NETWORK_BLOCK)
        basis[stored:, block] = network(points[block], values[:, block], dtype)
    return basis
