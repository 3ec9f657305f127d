"""A model whose mesh moves, with its shape or with its fronts, on places that do not go with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import CELLS, Mesh
from quadrom_vtk.geometry.sites import sites_of, sites_on
from quadrom_vtk.rom.accuracy.bound import Bound
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.evaluator import Evaluator, check_options
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.placement import Placement, place_in_shape
from quadrom_vtk.transfer.limits import keep_within


@dataclass(frozen=True, eq=False)
class OwnSites:
    """The places of a model's mesh, or of a `patch` of it, where the solver would have them."""

    mesh_at: Callable[[ParameterSets], Mesh]
    patch: str | None = None


class MovingEvaluator(Evaluator):
    """It predicts on the training mesh, with `home` of a location, and carries the result over.

    `target` may be `OwnSites`, which follow the shape and are all valid.
    """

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
        self._own = target if isinstance(target, OwnSites) else None
        self._sites = None if self._own else sites_of(target, at, with_cells)
        self._inside: BoolArray | None = None
        middle = [parameter.unscaled(np.zeros(())) for parameter in model.parameters]
        self._sets = ParameterSets(np.array([middle]), False)
        self._placements = {}

    @property
    def valid(self) -> BoolArray:
        placement = self._placement(self._model.parts[0])
        return placement.valid if self._inside is None else self._inside

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        values = self._carried(Evaluator.predict, parameters, field, self._order)
        return keep_within(values, self._model.field(field).limits)

    def pod_part(self, parameters: Any, field: str | None = None) -> FloatArray:
        return self._carried(Evaluator.pod_part, parameters, field, self._order)

    def correction(self, parameters: Any, field: str | None = None) -> FloatArray:
        return self._carried(Evaluator.correction, parameters, field, self._order)

    def error_field(self, parameters: Any, field: str | None = None) -> FloatArray:
        return np.maximum(self._carried(Evaluator.error_field, parameters, field, 1), 0)

    def amplitudes(self, sets: ParameterSets, part: FieldModel) -> FloatArray:
        self._go_to(sets)
        carried = self._carry(lambda home: home.amplitudes(sets, part), part, self._order)
        return np.atleast_3d(carried)

    def modes(self, field: str | None = None) -> FloatArray:
        return self._carry(lambda home: home.modes(field), self._model.field(field), self._order)

    def operator(self, parameters: Any, field: str | None = None) -> FloatArray:
        part, sets = self._model.field(field), self._model.space.parse(parameters)
        if not sets.several:
            self._go_to(sets)
        return self._carry(lambda home: home.operator(sets, field), part, self._order)

    def carried_at(
        self, sets: ParameterSets, fields: Callable[[Evaluator], FloatArray], part: FieldModel
    ) -> FloatArray:
        """Some fields of the training mesh, at these places in the shape of one set."""
        self._go_to(sets)
        return self._carry(fields, part, self._order)

    def basis(self, part: FieldModel) -> FloatArray:
        raise QuadROMError("The mesh moves, so no one basis serves these places. Use predict.")

    def bound(self, parameters: Any, part: FieldModel) -> Bound:
        sets, shape = self._model.space.parse(parameters, quiet=True), self._model.mover(True)
        if self._own and part.validation:
            return self._home(self._at).bound(sets, part)
        placement = self._placement(part) if self._placements else None
        if placement is None:
            self._go_to(sets.each()[0])
            placement = self._placement(part)
        bound = self._home(placement.at).bound(sets, part)
        bound = replace(bound, asked=self._at, count=int(self.valid.sum()))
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
        columns = slice(len(self._model.parts[0].parameters))  # A cycle's time moves nothing.
        if not np.array_equal(sets.rows[:, columns], self._sets.rows[:, columns]):
            self._sets, self._placements = sets, {}
            if self._model.shape:
                self._inside, self._sites = None, None if self._own else self._sites

    def _placement(self, part: FieldModel) -> Placement:
        kind, model, sets = part.sources(self._at), self._model, self._sets
        if kind not in self._placements:
            if self._own and self._sites is None:
                self._sites = sites_on(self._own.mesh_at(sets), self._at, self._own.patch)
            assert self._sites is not None
            sites, margin = self._sites, model.shape.margin if model.shape else 0
            # Aligned vertices slide along a curved wall and cut it elsewhere, so it is the
            # solver's mesh that says what is inside.
            if self._own and self._inside is None:
                self._inside = np.ones(len(sites.points), bool)
            elif model.alignment and self._inside is None:
                self._inside = place_in_shape(
                    model.moved_mesh(sets), sites, kind, "nan", margin
                ).valid
            mesh = model.moved_mesh(sets, aligned=True)
            outside = "nearest" if model.alignment else self._outside
            self._placements[kind] = place_in_shape(mesh, sites, kind, outside, margin)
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
        if self._inside is not None and self._outside == "nan":
            carried = np.where(self._inside[:, None], carried, np.nan)
        return np.ascontiguousarray(carried[..., 0] if carried.shape[2] == 1 else carried)

    def _at_home(
        self, fields: Callable[[Evaluator], FloatArray], placement: Placement
    ) -> FloatArray:
        parts = [np.atleast_3d(fields(self._home(at))) for at in placement.sources]
        return np.concatenate(parts, axis=1, dtype=np.float64)
