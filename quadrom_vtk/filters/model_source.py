"""The source that shows a model on its own mesh."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.geometry.grid import to_vtk

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel


class ModelSource(EvaluateFilter):
    """`EvaluateFilter` on the training mesh, with each edge halved `refine` times."""

    defaults = {**EvaluateFilter.defaults, "refine": 0}  # noqa: RUF012
    inputs = 0
    _mesh: tuple[ReducedModel, int, Any] | None = None

    def compute(self, source: Any, time: float | None) -> Any:
        model, levels = self.model(), self.settings["refine"]
        if self._mesh is None or self._mesh[:2] != (model, levels):
            grid = to_vtk(model.geometry)
            if levels:
                from quadrom_vtk.geometry.refine import refine

                grid = refine(grid, levels)
            self._mesh = model, levels, grid
        return super().compute(self._mesh[2], time)
