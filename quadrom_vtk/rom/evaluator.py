"""A model on one set of places: the costly part once, then a small product for each prediction."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import CELLS, VERTICES
from quadrom_vtk.geometry.sites import sites_of, sites_on
from quadrom_vtk.rom.accuracy.bound import Bound, no_cells
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.cycle import unstacked, waves
from quadrom_vtk.rom.derivatives import derivative
from quadrom_vtk.rom.field import FieldModel, basis_at
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.placement import Placement, place
from quadrom_vtk.rom.shape import combination
from quadrom_vtk.transfer.limits import keep_within

# Single precision halves the time and memory of a large mesh. It is used only there, and only
# where its round-off (2e-7) is under a hundredth of the model's own error.
_LARGE = 100_000
_ROUGH = 2e-5
# The transfer's error is that of this many leading modes. The rest weigh too little to add to it.
_LEADING = 16


class Evaluator:
    """A model on n points or cells, as `Model.on` gives it.

    Every method takes `parameters` as `Model.predict` does, and `field` where the model has
    several. A field is (n,) or (n, C), with a leading axis for several sets of parameters.
    If the model's shape changes or its fronts are aligned, the places are located for each set, and
    `valid` and `modes` are those of the last set.

    Example:
        >>> probes = model.on([[0.1, 0.2, 0], [7, 0, 0]])
        >>> probes.predict({"mu": [0, 0.1, 0.2]}).shape
        (3, 2)
    """

    def __init__(
        self, model: ModelContents, target: Any, order: int, outside: str, at: str = VERTICES
    ) -> None:
        check_options(order, outside)
        self._model, self._order, self._outside, self._at = model, order, outside, at
        self._bases: dict[str, FloatArray] = {}
        self._patterns: dict[str, FloatArray] = {}
        self._doubts: dict[str, FloatArray] = {}
        self._cycles: dict[str, tuple[tuple[bytes, slice], FloatArray]] = {}
        self._placements = _placements(model, target, at, outside)

    @property
    def valid(self) -> BoolArray:
        """(n,) False at the points outside the training domain.

        Example:
            >>> model.on([[0.1, 0.2, 0], [7, 0, 0]]).valid.tolist()
            [True, False]
        """
        return next(iter(self._placements.values())).valid

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The `field` at `parameters`: (n[, C]), or (sets, n[, C]).

        Example:
            >>> model.on(qv.refine(mesh)).predict({"mu": 0.1}).shape
            (441,)
        """
        part = self._model.field(field)
        return keep_within(self._combine(parameters, part, slice(None)), part.limits)

    def pod_part(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The `field` at `parameters` without its correction: (n[, C]), or (sets, n[, C]).

        Example:
            >>> model.on().pod_part(0.1).shape
            (121,)
        """
        part = self._model.field(field)
        return self._combine(parameters, part, slice(part.weights.linear))

    def correction(self, parameters: Any, field: str | None = None) -> FloatArray:
        """What the correction adds to the POD part of `field` at `parameters`, in the same shape.

        Their sum is the prediction, before that is kept non-negative or within 0 and 1.

        Example:
            >>> here = model.on()
            >>> whole = here.pod_part(0.1) + here.correction(0.1)
            >>> np.allclose(whole.clip(0), here.predict(0.1))
            True
        """
        part = self._model.field(field)
        return self._combine(parameters, part, slice(part.weights.linear, None))

    def gradient(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The derivatives of `field` by each parameter, at one set of `parameters`.

        Returns:
            (d, n[, C]). On the training mesh of a shape that changes, they follow its vertices.

        Example:
            >>> model.on().gradient(0.1).shape
            (1, 121)
        """
        sets = self._model.space.parse(parameters)
        if sets.several:
            raise QuadROMError("The gradient takes one set of parameters. Call it for each.")

        def values(rows: FloatArray) -> FloatArray:
            return self.predict(ParameterSets(rows, True), field)

        each = enumerate(self._model.parameters)
        return np.array([derivative(values, sets.rows, *one)[0] for one in each])

    def mean(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The mean of `field` over a cycle at `parameters`, among which time may be left out.

        Example:
            >>> wake.on().mean({"speed": 1.5}).shape
            (121,)
        """
        part = self._model.field(field)
        return keep_within(self._statistic(parameters, part, lambda own: own[0]), part.limits)

    def rms(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The root mean square of each component of `field` about that mean, at `parameters`.

        Example:
            >>> wake.on().rms({"speed": 1.5}).shape
            (121,)
        """
        part = self._model.field(field)
        return self._statistic(parameters, part, lambda own: np.linalg.norm(own[1:], axis=0))

    def amplitudes(self, sets: ParameterSets, part: FieldModel) -> FloatArray:
        """(W, n, C) those of a cycle's waves, at one set of parameters. Time changes nothing."""
        return self._amplitudes(sets, part, slice(None))

    def _amplitudes(self, sets: ParameterSets, part: FieldModel, rows: slice) -> FloatArray:
        key, known = (sets.rows[0, :-1].tobytes(), rows), self._cycles.get(part.name)
        if known is None or known[0] != key:
            weights = part.weights(part.inputs(sets))[:, rows]
            stacked = self._product(weights, self.basis(part)[rows], False)
            known = self._cycles[part.name] = key, unstacked(stacked, part.harmonics)
        return known[1]

    def _statistic(
        self, parameters: Any, part: FieldModel, of: Callable[[FloatArray], FloatArray]
    ) -> FloatArray:
        self._model.periodic()
        sets = self._model.space.timeless(parameters)
        return _trimmed(
            np.array([of(self.amplitudes(one, part)) for one in sets.each()]), sets.several
        )

    def modes(self, field: str | None = None) -> FloatArray:
        """The POD modes of `field`: (rank, n[, C]). Those of a cycle are at its phase 0.

        Example:
            >>> model.on().modes().shape
            (3, 121)
        """
        part = self._model.field(field)
        modes = self.basis(part)[part.weights.centred : part.weights.linear]
        return _at_phase(self._product(np.eye(part.rank), modes, True), part, np.zeros(1))

    def operator(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The correction's operator C(x, mu) for `field`, at one set of `parameters`.

        Returns:
            (terms, n[, C]), in the order a1 a1, a2 a1, a2 a2, ...; empty for POD-RBF.

        Example:
            >>> model.on().operator(0.1).shape
            (6, 121)
        """
        part, sets = self._model.field(field), self._model.space.parse(parameters)
        if sets.several:
            raise QuadROMError("The operator takes one set of parameters. Call it for each.")
        correction = part.weights.correction
        matrix: FloatArray = np.zeros((0, 0))
        if correction is not None:
            matrix = correction.operator(part.rank, part.inputs(sets))
        terms = self._product(matrix, self.basis(part)[part.weights.linear :], True)
        cycle = self._model.cycle
        return _at_phase(terms, part, cycle.turns(sets)) if cycle else terms

    def error_field(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The estimated size of the error of `field` at `parameters`, in the field's units.

        Returns:
            (n,) or (sets, n). Over the training mesh its norm is about `Model.error_bound` times
            the field's. It leaves out the error of a transfer to another mesh.

        Example:
            >>> model.on().error_field(0.1).shape
            (121,)
        """
        part, sets = self._model.field(field), self._model.space.parse(parameters)
        inputs, placement = part.inputs(sets), self._placement(part)
        expansion = part.expansions[placement.at]
        sizes = expansion.sizes(part.weights(inputs)[:, : part.weights.linear])
        level = expansion.estimate.bound(inputs) * sizes
        weights = expansion.estimate.pattern_shares(inputs) * level[:, None]
        return self._product(weights, self.patterns(part), sets.several)

    def patterns(self, part: FieldModel) -> FloatArray:
        """(groups, n, 1) where the error sits, for the runs of each group."""
        if part.name not in self._patterns:
            placement = self._placement(part)
            stored = [part.expansions[at].estimate.patterns[:, :, None] for at in placement.sources]
            patterns = placement.carry(_joined(stored).astype(np.float64), 1, np.float64)
            self._patterns[part.name] = np.ascontiguousarray(np.maximum(patterns, 0))
        return self._patterns[part.name]

    def error_bound(self, parameters: Any, field: str | None = None) -> Any:
        """`Model.error_bound` of `field` at `parameters`, with an estimate of the transfer's error.

        Returns:
            A float, or (sets,), relative to the field's size on the training mesh.

        Example:
            >>> model.on(qv.refine(mesh)).error_bound(0.1) > model.error_bound(0.1)
            True
        """
        part, sets = self._model.field(field), self._model.space.parse(parameters, quiet=True)
        if part.lacks(self._at):
            warn(no_cells(part))
        bounds = self.bound(sets, part).relative
        return bounds if sets.several else float(bounds[0])

    def bound(self, parameters: Any, part: FieldModel) -> Bound:
        """That bound in its parts."""
        inputs = part.inputs(self._model.space.parse(parameters, quiet=True))
        placement, weights = self._placements[part.sources(self._at)], part.weights(inputs)
        expansion = part.expansions[placement.at]
        sizes, added = expansion.sizes(weights[:, : part.weights.linear]), np.zeros(len(weights))
        if placement.transfer and not part.lacks(self._at):
            if part.name not in self._doubts:
                stored = [part.expansions[at].values[:_LEADING] for at in placement.sources]
                self._doubts[part.name] = placement.doubts(_joined(stored), self._order)
            doubts = self._doubts[part.name]
            leading = weights[:, : len(doubts)]
            added = np.sqrt(np.maximum((leading @ doubts * leading).sum(axis=1), 0))
        typical = expansion.typical_norm / np.sqrt(expansion.values.shape[1])
        added = added / np.where(sizes > 1e-12 * typical, sizes, typical)
        own, count = expansion.estimate.bound(inputs), int(placement.valid.sum())
        # So little comes of round-off, where the training vertices are in another order.
        added[added < 1e-3 * own] = 0
        return Bound(part, self._at, placement.at, count, own, added, sizes)

    def basis(self, part: FieldModel) -> FloatArray:
        """(K, n, C). Anything linear in a field is ``weights @ (that thing of the basis)``."""
        placement = self._placement(part)
        if part.name not in self._bases:
            floor = np.median(part.expansions[placement.at].estimate.floor)
            large = len(placement.valid) * part.components * (1 + 2 * part.harmonics) > _LARGE
            dtype = np.float32 if large and floor > _ROUGH else np.float64
            network = part.network if placement.at == VERTICES else None
            stored = _joined([part.expansions[at].values for at in placement.sources])
            # A network's inputs stay in double precision: their variation may be small.
            values = placement.carry(stored, self._order, np.float64 if network else dtype)
            self._bases[part.name] = basis_at(placement.points, values, network, dtype)
        return self._bases[part.name]

    def _placement(self, part: FieldModel) -> Placement:
        if part.lacks(self._at):
            warn(no_cells(part))
        return self._placements[part.sources(self._at)]

    def _combine(self, parameters: Any, part: FieldModel, rows: slice) -> FloatArray:
        sets = self._model.space.parse(parameters)
        if cycle := self._model.cycle:
            now = zip(waves(cycle.turns(sets), part.harmonics), sets.each(), strict=True)
            every = ((weights, self._amplitudes(one, part, rows)) for weights, one in now)
            fields = [combination(weights.astype(own.dtype), own) for weights, own in every]
            return _trimmed(np.array(fields), sets.several)
        weights = part.weights(part.inputs(sets))
        return self._product(weights[:, rows], self.basis(part)[rows], sets.several)

    def _product(self, weights: FloatArray, basis: FloatArray, several: bool) -> FloatArray:
        size, count, components = basis.shape
        flat, weights = basis.reshape(size, count * components), weights.astype(basis.dtype)
        result = (weights if several else weights[0]) @ flat
        result = result.reshape(len(weights), count, components)
        # NaN in the basis marks the points outside, but BLAS may skip a row whose weight is zero.
        if self._outside == "nan" and not weights.any(axis=1).all():
            result[:, ~self.valid] = np.nan
        return _trimmed(result, several)


def _trimmed(fields: FloatArray, several: bool) -> FloatArray:
    """(sets, n, C) without the axes that users do not expect."""
    fields = fields[..., 0] if fields.shape[2] == 1 else fields
    return fields if several else fields[0]


def _at_phase(fields: FloatArray, part: FieldModel, turns: FloatArray) -> FloatArray:
    """Some fields of a cycle's amplitudes, at one phase. Those of no cycle stay as they are."""
    if not part.harmonics:
        return fields
    [weights] = waves(turns, part.harmonics)
    return _trimmed(np.einsum("w,kwnc->knc", weights, unstacked(fields, part.harmonics)), True)


def statistics(
    model: ModelContents, there: Evaluator, sets: ParameterSets, field: str
) -> Iterator[tuple[str, FloatArray]]:
    """The arrays that go with a cycle's field, by name. A field of that name comes first."""
    for kind, of in (("mean", there.mean), ("rms", there.rms)) if model.cycle else ():
        if f"{field}_{kind}" not in model.field_names:
            yield f"{field}_{kind}", of(sets, field)


def check_options(order: int, outside: str) -> None:
    """Refuse what `Model.on` does not know."""
    if order not in (1, 2):
        raise QuadROMError(f"order is {order!r}. Give 2 (second order) or 1 (linear).")
    if outside not in ("nan", "nearest"):
        raise QuadROMError(f"outside is {outside!r}. Give 'nan' or 'nearest'.")


def _placements(
    model: ModelContents, target: Any, at: str, outside: str
) -> dict[tuple[str, ...], Placement]:
    """The target's places, for each set of locations that some field takes its values from."""
    mesh, kinds = model.geometry, dict.fromkeys(part.sources(at) for part in model.parts)
    at_home = {kind: Placement(mesh, at) for kind in kinds if target is None and at in kind}
    if len(at_home) == len(kinds):
        return at_home
    with_cells = any(CELLS in kind for kind in kinds)
    sites = sites_on(mesh, at) if target is None else sites_of(target, at, with_cells)
    return {kind: at_home.get(kind) or place(mesh, sites, kind, outside) for kind in kinds}


def _joined(arrays: list[FloatArray]) -> FloatArray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=1)
