"""The source that shows a model on its own mesh."""

from __future__ import annotations

from typing import Any

from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkUnstructuredGrid

from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.filters.patch_blocks import PatchBlocks
from quadrom_vtk.rom.model_mesh import ModelMesh


class ModelSource(EvaluateFilter):
    """`EvaluateFilter` on the training mesh, with each edge halved `refine` times.

    If the model's shape changes or its fronts are aligned, the mesh moves with the parameters.
    With `patches` the output is a multiblock, which has the named patches too.
    """

    defaults = {**EvaluateFilter.defaults, "refine": 0, "patches": False}  # noqa: RUF012
    inputs = 0
    _mesh: ModelMesh | None = None
    _patches: PatchBlocks | None = None

    def output_like(self, source: Any) -> Any:
        return vtkMultiBlockDataSet() if self.settings["patches"] else vtkUnstructuredGrid()

    def compute(self, source: Any, time: float | None) -> Any:
        model, levels = self.model(), self.settings["refine"]
        if self._mesh is None or (self._mesh.model, self._mesh.levels) != (model, levels):
            self._mesh = ModelMesh(model, levels)
        grid = super().compute(self._mesh, time)
        if not self.settings["patches"]:
            return grid
        if self._patches is None or self._patches.model is not model:
            self._patches = PatchBlocks(model)
        return self._patches.around(grid, self.parameters_at(model, None, time), self.fields(model))
