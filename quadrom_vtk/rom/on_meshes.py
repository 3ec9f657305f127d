"""A model's evaluators: on its own mesh, where they are kept, and on any other."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import VERTICES, location_of
from quadrom_vtk.geometry.sites import sites_on
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.moving import MovingEvaluator, OwnSites


class OnMeshes(ModelContents):
    def on(
        self, mesh: Any = None, *, order: int = 2, outside: str = "nan", at: str = VERTICES
    ) -> Evaluator:
        """The model on another mesh. It is located once, for any number of predictions.

        If the model's shape changes or its fronts are aligned, it is located for each set.

        Args:
            mesh: a VTK or pyvista data set, or (n, 3) points; by default the training mesh.
            order: 2 to carry the modes to second order, or 1 to carry them linearly.
            outside: what places outside the training domain get: "nan", or the "nearest" value.
            at: "vertices", or "cells" for the data set's cells. A cell or a patch's face of the
                training mesh gets its own value, however it is numbered.

        Example:
            >>> fine = qv.refine(model.mesh, 2)
            >>> fine["T"] = model.on(fine).predict({"mu": 0.1})
        """
        if self.alignment is None and (self.shape is None or mesh is None):
            return Evaluator(self, mesh, order, outside, location_of(at))
        target = OwnSites(self.moved_mesh) if mesh is None else mesh
        return MovingEvaluator(self, target, order, outside, location_of(at), self._stored)

    @cached_property
    def _homes(self) -> dict[tuple[str, str | None, bool], Evaluator]:
        return {}

    def _home(self, at: str, patch: str | None = None) -> Evaluator:
        """On the training mesh, where the solver would have it."""
        if self.alignment is None:
            return self._stored(at, patch)
        key = location_of(at, patch), patch, False
        if key not in self._homes:
            self._homes[key] = self.on(OwnSites(self.moved_mesh, patch), at=key[0])
        return self._homes[key]

    def _stored(self, at: str, patch: str | None = None) -> Evaluator:
        """On the vertices, cells or faces that the values belong to."""
        key = location_of(at, patch), patch, True
        if key not in self._homes:
            sites = None if patch is None else sites_on(self.geometry, key[0], patch)
            self._homes[key] = Evaluator(self, sites, 2, "nan", key[0])
        return self._homes[key]

    @cached_property
    def _probes(self) -> dict[object, Evaluator]:
        return {}

    def _probing(self, points: FloatArray, at: str, order: int, outside: str) -> Evaluator:
        """The last few are kept, as the same sensors are read again and again."""
        key = points.tobytes(), at, order, outside
        there = self._probes.pop(key, None) or self.on(points, at=at, order=order, outside=outside)
        for old in list(self._probes)[:-3]:
            del self._probes[old]
        return self._probes.setdefault(key, there)
