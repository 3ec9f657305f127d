"""The reduced model of one field."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.rom.accuracy.estimate import ErrorEstimate
from quadrom_vtk.rom.accuracy.validation import LABELS, Validation
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.rom.networks import DeepONet
from quadrom_vtk.rom.parameters import Parameter, ParameterSets, scaled
from quadrom_vtk.rom.weights import WeightMap
from quadrom_vtk.schema import expect
from quadrom_vtk.threads import threaded
from quadrom_vtk.transfer.limits import Limits

# Points for one thread at a time.
_SHARE = 32_768


@dataclass(frozen=True, eq=False)
class Expansion:
    """A field's stored basis at one location, `values` (K, n, C), and how well it does there.

    `gram` has the inner products of the basis before the correction, unless it is orthonormal.
    `variation` is the root mean
    square of the runs' values about their overall mean, if it was recorded.
    """

    values: FloatArray
    gram: FloatArray | None
    typical_norm: float
    variation: float | None
    estimate: ErrorEstimate
    validation: Validation | None

    def __post_init__(self) -> None:
        expect(self.typical_norm > 0, "the snapshots' norm is not positive")
        expect_shape(self.values, (None, None, None), "the modes")
        fits = self.estimate.patterns.shape[1] == self.values.shape[1]
        expect(fits, "the error patterns misfit the mesh")

    def sizes(self, linear: FloatArray) -> FloatArray:
        """Each prediction's root mean square (sets,), from its weights but the correction's."""
        squares = (linear if self.gram is None else linear @ self.gram) * linear
        return np.sqrt(np.maximum(squares.sum(axis=1), 0) / self.values.shape[1])


@dataclass(frozen=True, eq=False)
class FieldModel:
    """A prediction is ``weights(inputs(parameters)) @ basis``.

    The basis is the runs' mean if the model is centred, the POD modes, and the correction's shapes.
    `expansions` has it by location. At the vertices the shapes are not stored if `network` gives
    them at any point. `parameters` are the model's, each on the scale that suits this field.
    `solved_at` is where the solver had its values, if known, and no prediction leaves `limits`.
    A cycle has the amplitudes of its mean and `harmonics` side by side, like so many components.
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
    solved_at: str | None
    limits: Limits
    harmonics: int = 0

    def __post_init__(self) -> None:
        expect(self.method in LABELS, f"unknown method {self.method!r}")
        expect(VERTICES in self.expansions, "the modes are missing")
        expect_shape(self.singular_values, (None,), "the singular values")
        expect(self.weights.coefficients.inputs == len(self.parameters), "the parameters misfit")
        expect(CELLS in self.expansions or FACES not in self.expansions, "the cells are missing")
        low, high = self.limits
        expect(low is None or high is None or low <= high, "the limits are invalid")
        expect(self.harmonics >= 0, "the number of harmonics is invalid")
        shapes, linear = self.weights.shape_count, self.weights.linear
        components = self.components * (1 + 2 * self.harmonics)
        for at, expansion in self.expansions.items():
            if expansion.gram is not None:
                expect_shape(expansion.gram, (linear, linear), "the modes' inner products")
            stored = linear + (0 if self.network and at == VERTICES else shapes)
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
        return self.expansions[VERTICES].values.shape[2] // (1 + 2 * self.harmonics)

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

    def sources(self, at: str) -> tuple[str, ...]:
        """The locations whose values serve for a mesh's vertices, or for its cells or faces."""
        own = tuple(where for where in (CELLS, FACES) if where in self.expansions)
        return own if own and at != VERTICES else (VERTICES,)

    def lacks(self, at: str) -> bool:
        """Whether the solver may have had values there which the model knows nothing of."""
        return at != VERTICES and CELLS not in self.expansions and self.solved_at != VERTICES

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
    modes = values[stored - (len(network.mode_scaling) - 1) // components :]
    basis = np.empty((stored + network.mixing.shape[1] // components, count, components), dtype)

    def fill(start: int) -> None:
        block = slice(start, start + _SHARE)
        basis[:stored, block] = values[:, block]
        network.fill(basis[stored:, block], points[block], modes[:, block])

    threaded(fill, range(0, count, _SHARE), alone=0)
    return basis
