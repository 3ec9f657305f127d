"""A model's readings at some sensors, for any state of its free parameters."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from quadrom_vtk.analysis.box import Box, several
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.quantities.regions import solved_at

# A normal error stays under this many deviations nine times in ten.
NINE_IN_TEN = 1.645
# This share of the gap between two interpolations counts as a deviation.
_UNRESOLVED = 1 / 3


class States:
    """The unit cube of the parameters that are not `held`, and last of a cycle's phase."""

    def __init__(self, model: ReducedModel, held: Mapping[str, float] | None) -> None:
        self.model, self.box = model, Box(model, held)
        self.box.require_independent()
        self.phased = len(self.box.names) < len(model.parameters)
        if not self.phased:
            self.box.require_free()
        self.names = [p.name for p in (*self.box.free, *model.parameters[-1:] * self.phased)]
        self.columns = [*self.box.columns, *[-1] * self.phased]

    def __len__(self) -> int:
        return len(self.names)

    def rows(self, units: FloatArray) -> FloatArray:
        rows, cycle = self.box.rows(units), self.model.cycle
        if not (cycle and self.phased):
            return rows
        return np.column_stack([rows, cycle.start + units[:, -1] * cycle.periods(several(rows))])


class Sensors:
    """They read the solver's own cells, where the model has them."""

    def __init__(self, states: States, part: FieldModel, points: FloatArray, outside: str) -> None:
        self._states, self._part, self._points, self._outside = states, part, points, outside
        self.costly = states.model.mover(True) is not None

    def __call__(self, units: FloatArray, at: str | None = None, order: int = 2) -> FloatArray:
        """(sets, free) -> (sets, sensors, C)."""
        values = self._on(at, order).predict(several(self._states.rows(units)), self._part.name)
        return values.reshape(*values.shape[:2], -1).astype(np.float64)

    def deviations(self, units: FloatArray) -> FloatArray:
        """What the model's error adds to the noise, and that of interpolating to the sensors."""
        sets = several(self._states.rows(units))
        own = self._on(None, 2).error_field(sets, self._part.name)[:, :, None] / NINE_IN_TEN
        values = self(units)
        gap = np.abs(values - self(units, order=1))
        if solved_at(self._part) != VERTICES:
            # Only at a cell's centre do both orders agree, and is nothing interpolated.
            between = gap.max(axis=2, keepdims=True) > 1e-6 * np.nanmax(np.abs(values))
            gap = np.hypot(gap, between * (values - self(units, VERTICES)))
        return np.hypot(own, _UNRESOLVED * gap)

    def _on(self, at: str | None, order: int) -> Evaluator:
        at = at or solved_at(self._part)
        return self._states.model._probing(self._points, at, order, self._outside)
