"""A model whose shape changes, on places that stay where they are."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import CELLS
from quadrom_vtk.geometry.sites import sites_of
from quadrom_vtk.rom.accuracy.bound import Bound
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.evaluator import Evaluator, check_options
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.placement import Placement, place_in_shape
from quadrom_vtk.transfer.limits import keep_within


class MovingEvaluator(Evaluator):
    """It predicts on the training mesh, with `home` of a location, and carries the result over."""

    def __init__(
        self,
        model: ModelContents,
        target: Any,
        order: int,
        outside: str,
        at: str,
        home: Callable[[str], Evaluator],
    ) -> None:
        check_options(order, outside)
        self._model, self._order, self._outside, self._at = model, order, outside, at
        self._home = home
        with_cells = any(CELLS in part.sources(at) for part in model.parts)
        self._sites = sites_of(target, at, with_cells)
        middle = [parameter.unscaled(np.zeros(())) for parameter in model.parameters]
        self._sets = ParameterSets(np.array([middle]), False)
        self._placements = {}

    @property
    def valid(self) -> BoolArray:
        return self._placement(self._model.parts[0]).valid

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        values = self._carried(Evaluator.predict, parameters, field, self._order)
        return keep_within(values, self._model.field(field).limits)

    def pod_part(self, parameters: Any, field: str | None = None) -> FloatArray:
        return self._carried(Evaluator.pod_part, parameters, field, self._order)

    def correction(self, parameters: Any, field: str | None = None) -> FloatArray:
        return self._carried(Evaluator.correction, parameters, field, self._order)

    def error_field(self, parameters: Any, field: str | None = None) -> FloatArray:
        return np.maximum(self._carried(Evaluator.error_field, parameters, field, 1), 0)

    def modes(self, field: str | None = None) -> FloatArray:
        return self._carry(lambda home: home.modes(field), self._model.field(field), self._order)

    def operator(self, parameters: Any, field: str | None = None) -> FloatArray:
        part, sets = self._model.field(field), self._model.space.parse(parameters)
        if not sets.several:
            self._go_to(sets)
        return self._carry(lambda home: home.operator(sets, field), part, self._order)

    def basis(self, part: FieldModel) -> FloatArray:
        raise QuadROMError("The shape changes, so no one basis serves these places. Use predict.")

    def bound(self, parameters: Any, part: FieldModel) -> Bound:
        sets, shape = self._model.space.parse(parameters, quiet=True), self._model.shape
        placement = self._placement(part) if self._placements else None
        if placement is None:
            self._go_to(sets.each()[0])
            placement = self._placement(part)
        bound = self._home(placement.at).bound(sets, part)
        bound = replace(bound, asked=self._at, count=int(placement.valid.sum()))
        # Validation on the runs' own meshes has counted such a transfer already.
        if (shape and shape.remeshed and part.validation) or part.lacks(self._at):
            return bound
        added = np.array([self._doubt(one, part) for one in sets.each()])
        return replace(bound, transfer=added / np.where(bound.sizes > 0, bound.sizes, np.inf))

    def _doubt(self, sets: ParameterSets, part: FieldModel) -> float:
        self._go_to(sets)
        placement = self._placement(part)
        if placement.transfer is None:
            return 0.0
        values = self._at_home(lambda home: home.predict(sets, part.name)[None], placement)
        return float(np.sqrt(placement.doubts(values, self._order)[0, 0]))

    def _go_to(self, sets: ParameterSets) -> None:
        if not np.array_equal(sets.rows, self._sets.rows):
            self._sets, self._placements = sets, {}

    def _placement(self, part: FieldModel) -> Placement:
        kind, shape = part.sources(self._at), self._model.shape
        if kind not in self._placements:
            mesh, margin = self._model.moved_mesh(self._sets), shape.margin if shape else 0
            self._placements[kind] = place_in_shape(mesh, self._sites, kind, self._outside, margin)
        return super()._placement(part)

    def _carried(
        self, method: Callable[..., FloatArray], parameters: Any, field: str | None, order: int
    ) -> FloatArray:
        part, sets = self._model.field(field), self._model.space.parse(parameters)

        def there(one: ParameterSets) -> FloatArray:
            self._go_to(one)
            return self._carry(lambda home: method(home, one, field)[None], part, order)[0]

        return np.array([there(one) for one in sets.each()]) if sets.several else there(sets)

    def _carry(
        self, fields: Callable[[Evaluator], FloatArray], part: FieldModel, order: int
    ) -> FloatArray:
        """Some fields (K, m[, C]) of the training mesh -> (K, n[, C])."""
        placement = self._placement(part)
        carried = placement.carry(self._at_home(fields, placement), order, np.float64)
        return np.ascontiguousarray(carried[..., 0] if carried.shape[2] == 1 else carried)

    def _at_home(
        self, fields: Callable[[Evaluator], FloatArray], placement: Placement
    ) -> FloatArray:
        parts = [np.atleast_3d(fields(self._home(at))) for at in placement.sources]
        return np.concatenate(parts, axis=1, dtype=np.float64)
