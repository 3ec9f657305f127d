"""The source that shows a model on its own mesh."""

from __future__ import annotations

from typing import Any

from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.rom.model_mesh import ModelMesh


class ModelSource(EvaluateFilter):
    """`EvaluateFilter` on the training mesh, with each edge halved `refine` times.

    If the model's shape changes or its fronts are aligned, the mesh moves with the parameters.
    """

    defaults = {**EvaluateFilter.defaults, "refine": 0}  # noqa: RUF012
    inputs = 0
    _mesh: ModelMesh | None = None

    def compute(self, source: Any, time: float | None) -> Any:
        model, levels = self.model(), self.settings["refine"]
        if self._mesh is None or (self._mesh.model, self._mesh.levels) != (model, levels):
            self._mesh = ModelMesh(model, levels)
        return super().compute(self._mesh, time)
