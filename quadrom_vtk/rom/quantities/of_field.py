"""A field reduced to a number or a vector over a region."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.geometry.surfaces import Areas
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource
from quadrom_vtk.rom.cycle import unstacked, waves
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.quantities.doubt import Doubt
from quadrom_vtk.rom.quantities.regions import Region
from quadrom_vtk.transfer.limits import keep_within

# From the places' areas to weights (n, Q, C), whose sum with a field's values (n, C) is (Q,).
Rule = Callable[[Areas], FloatArray]


class Reduction:
    """The `rule`'s sum over the places that are inside the domain."""

    def __init__(self, region: Region, part: FieldModel, rule: Rule, clip: bool = False) -> None:
        self._region, self._part, self._rule, self._clip = region, part, rule, clip
        self._model, self.costly = region.model, region.moves

    def values(self, rows: FloatArray) -> FloatArray:
        part, sets = self._part, ParameterSets(rows, True)
        if self.costly:
            return np.array([self._at(one)[0] for one in sets.each()])
        sums: FloatArray = np.tensordot(part.weights(part.inputs(sets)), self._seen, 1)
        if cycle := self._model.cycle:
            sums = waves(cycle.turns(sets), part.harmonics)[:, None] @ sums
        return keep_within(sums[:, 0], part.limits) if self._clip else sums[:, 0]

    def bounds(self, rows: FloatArray) -> FloatArray:
        sets, there = ParameterSets(rows, True), self._region.evaluator
        if not self.costly:
            return self._doubt.of(there.bound(sets, self._part))
        found = []
        for one in sets.each():
            value, weights = self._at(one)
            basis = self._basis(one)
            doubt = self._doubt_of(one, _sums(basis, weights), weights)
            found.append(np.hypot(doubt.of(there.bound(one, self._part))[0], self._slip * value))
        return np.array(found)

    def _at(self, sets: ParameterSets) -> tuple[FloatArray, FloatArray]:
        """The value at one set of parameters, and the weights that give it."""
        return self._reduced(self._field(sets), lambda: self._region.areas(sets))

    def solved(self, study: SnapshotSource) -> FloatArray:
        """(M, Q) from each snapshot's own mesh and values."""
        runs = (self._region.in_run(study, row, self._part) for row in range(len(study)))
        return np.array([self._reduced(*run)[0] for run in runs])

    def _reduced(
        self, values: FloatArray, areas: Callable[[], Areas]
    ) -> tuple[FloatArray, FloatArray]:
        weights = self._weights(areas(), ~np.isnan(values[:, 0]))
        if np.isnan(values).all():
            return np.full(weights.shape[1], np.nan), weights
        return np.einsum("nqc,nc->q", weights, np.nan_to_num(values)), weights

    def _field(self, sets: ParameterSets) -> FloatArray:
        values = self._region.evaluator.predict(sets, self._part.name)[self._region.rows]
        return values.reshape(len(values), -1).astype(np.float64)

    def _weights(self, areas: Areas, inside: BoolArray) -> FloatArray:
        return self._rule(Areas(*((of.T * inside[: len(of)]).T for of in areas)))

    def _basis(self, sets: ParameterSets) -> FloatArray:
        """(K, waves, n, C)."""
        part = self._part
        return unstacked(
            self._region.of_basis(sets, lambda on: on.basis(part), part), part.harmonics
        )

    @cached_property
    def _anywhere(self) -> ParameterSets:
        return ParameterSets(np.array([[p.low for p in self._model.parameters]]), False)

    @cached_property
    def _fixed_weights(self) -> FloatArray:
        region = self._region
        return self._weights(region.areas(self._anywhere), region.evaluator.valid[region.rows])

    @cached_property
    def _seen(self) -> FloatArray:
        """(K, waves, Q). After this, nothing grows with the mesh."""
        return _sums(self._basis(self._anywhere), self._fixed_weights)

    @cached_property
    def _doubt(self) -> Doubt:
        return self._doubt_of(self._anywhere, self._seen, self._fixed_weights)

    def _doubt_of(self, sets: ParameterSets, seen: FloatArray, weights: FloatArray) -> Doubt:
        part = self._part
        patterns = self._region.of_basis(sets, lambda on: on.patterns(part), part)[:, :, 0]
        return Doubt(part, seen, self._norms, weights, np.nan_to_num(patterns))

    @cached_property
    def _norms(self) -> FloatArray:
        basis = self._part.expansions[self._region.at].values
        return np.sqrt(np.einsum("knc,knc->k", basis, basis) / basis.shape[1])

    @cached_property
    def _slip(self) -> float:
        """The share of the region's size by which a predicted shape may be off."""
        shape = self._model.shape
        if shape is None or shape.error is None:
            return 0.0
        return shape.error.largest / self._region.extent


class Extreme(Reduction):
    """The least or the greatest value. A vector counts by its length."""

    def __init__(self, region: Region, part: FieldModel, greatest: bool) -> None:
        super().__init__(region, part, lambda areas: areas.sizes)
        self.costly, self._choose = True, np.nanargmax if greatest else np.nanargmin

    def _reduced(
        self, values: FloatArray, areas: Callable[[], Areas]
    ) -> tuple[FloatArray, FloatArray]:
        weights = np.zeros((len(values), 1, values.shape[1]))
        if np.isnan(values).all():
            return np.full(1, np.nan), weights
        scalar = values.shape[1] == 1
        sizes = values[:, 0] if scalar else np.linalg.norm(values, axis=1)
        place = self._choose(sizes)
        weights[place] = 1 if scalar or not sizes[place] else values[place] / sizes[place]
        return sizes[[place]], weights


def _sums(basis: FloatArray, weights: FloatArray) -> FloatArray:
    """(K, waves, n, C) and (n, Q, C) -> (K, waves, Q), in double precision."""
    used = np.flatnonzero(weights.any(axis=(1, 2)))
    return np.array([np.tensordot(one[:, used], weights[used], ([1, 2], [0, 2])) for one in basis])
