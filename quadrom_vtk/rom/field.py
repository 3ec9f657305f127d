"""The reduced model of one field."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import ErrorEstimate
from quadrom_vtk.rom.accuracy.validation import LABELS, Validation
from quadrom_vtk.rom.checks import expect, expect_shape
from quadrom_vtk.rom.correction import Correction, term_count
from quadrom_vtk.rom.networks import DeepONet, Network
from quadrom_vtk.rom.rbf import RbfInterpolant

# Points a network takes at once: its activations then stay in the processor's cache.
_NETWORK_BLOCK = 1024


@dataclass(frozen=True, eq=False)
class Dynamics:
    """From scaled parameters to the weights of the modes and of the correction's shapes."""

    coefficients: RbfInterpolant | Network
    correction: Correction | None

    def __post_init__(self) -> None:
        if self.correction is not None:
            terms = term_count(self.rank, self.correction.order)
            expect(len(self.correction.constant) == terms, "the operator misfits the rank")
            network = self.correction.network
            fits = network is None or network.inputs == self.coefficients.inputs
            expect(fits, "the parameter network misfits the parameters")

    @property
    def rank(self) -> int:
        return self.coefficients.outputs

    @property
    def shape_count(self) -> int:
        return 0 if self.correction is None else self.correction.constant.shape[1]

    @property
    def size(self) -> int:
        correction = self.correction
        parts = [correction.constant, correction.gain, correction.network] if correction else []
        return self.coefficients.size + sum(part.size for part in parts if part is not None)

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(sets, d) -> (sets, rank + shapes)."""
        coefficients = self.coefficients(inputs)
        if self.correction is None:
            return coefficients
        near = self.correction.within_reach(inputs)
        there = coefficients if near is inputs else self.coefficients(near)
        return np.hstack([coefficients, self.correction.weights(there, near)])


@dataclass(frozen=True, eq=False)
class FieldModel:
    """A prediction is ``dynamics(parameters) @ basis``.

    The basis is `vertex_values` (K, N, C), which are the modes and then Quad-LS's operator,
    followed by the shapes that `network` gives at each point.
    """

    source: str
    magnitude: bool
    volume_weighted: bool
    method: str
    regressor: str
    vertex_values: FloatArray
    network: DeepONet | None
    dynamics: Dynamics
    typical_norm: float
    singular_values: FloatArray
    trained_vertices: IntArray | None
    estimate: ErrorEstimate
    validation: Validation | None

    def __post_init__(self) -> None:
        expect(self.method in LABELS, f"unknown method {self.method!r}")
        expect(self.typical_norm > 0, "the snapshots' norm is not positive")
        expect_shape(self.vertex_values, (None, None, None), "the modes")
        expect_shape(self.singular_values, (None,), "the singular values")
        stored, vertices, components = self.vertex_values.shape
        shapes = self.dynamics.shape_count
        expect(stored == self.rank + (0 if self.network else shapes), "the modes misfit the rank")
        if self.network is not None:
            expect(len(self.network.mode_scaling) == stored * components + 1, "the branch misfits")
            expect(self.network.mixing.shape[1] == shapes * components, "the shapes misfit")
        expect(self.estimate.patterns.shape[1] == vertices, "the error patterns misfit the mesh")
        inputs = self.dynamics.coefficients.inputs
        expect(self.estimate.centres.shape[1] == inputs, "the error estimate misfits")

    @property
    def name(self) -> str:
        return f"{self.source}_magnitude" if self.magnitude else self.source

    @property
    def rank(self) -> int:
        return self.dynamics.rank

    @property
    def components(self) -> int:
        return self.vertex_values.shape[2]

    @property
    def size(self) -> int:
        """The numbers that a prediction needs, the mesh apart."""
        network = self.network.size if self.network else 0
        return self.vertex_values.size + network + self.dynamics.size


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
