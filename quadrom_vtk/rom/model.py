"""What a trained model can do with numpy and VTK alone."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource, relative_errors
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.describe import describe_model, summarise
from quadrom_vtk.rom.evaluator import Evaluator


class ReducedModel(ModelContents):
    """The model as the filters and the training know it. Users' `Model` adds files and pictures."""

    @property
    def mesh(self) -> Any:
        """The training mesh, as a new `pyvista.UnstructuredGrid`.

        Example:
            >>> model.mesh.n_points
            121
        """
        from quadrom_vtk.geometry.grid import to_pyvista

        return to_pyvista(self.geometry)

    def on(self, mesh: Any = None, *, order: int = 2, outside: str = "nan") -> Evaluator:
        """The model on other points. They are located once, for any number of predictions.

        Args:
            mesh: a VTK or pyvista data set, or (n, 3) points; by default the training mesh.
            order: 2 to carry the modes to second order, or 1 to carry them linearly.
            outside: what points outside the training domain get: "nan", or the "nearest" value.

        Example:
            >>> fine = qv.refine(model.mesh, 2)
            >>> fine["T"] = model.on(fine).predict({"mu": 0.1})
        """
        return Evaluator(self, mesh, order, outside)

    @cached_property
    def _at_home(self) -> Evaluator:
        return self.on()

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        """A field on the training mesh.

        Args:
            parameters: a dict by name, a number or a sequence. For several sets, give a list for
                each name or an array with a row for each set.
            field: may be left out where the model has one.

        Returns:
            (N,) for a scalar or (N, C), with a leading axis for several sets.

        Example:
            >>> model.predict({"mu": 0.1}).shape, model.predict({"mu": [0.1, 0.2]}).shape
            ((121,), (2, 121))
        """
        return self._at_home.predict(parameters, field)

    def errors(self, study: SnapshotSource, field: str | None = None) -> FloatArray:
        """The relative error, |truth - prediction| / |truth|, on each snapshot of a study.

        Args:
            study: runs of the same domain, on any mesh.
            field: may be left out where the model has one.

        Returns:
            (M,).

        Example:
            >>> model.errors(study).shape
            (12,)
        """
        return relative_errors(self, self.field(field), study)

    def error_bound(self, parameters: Any, field: str | None = None) -> Any:
        """A relative error that about nine predictions in ten stay under.

        Args:
            parameters: as for `predict`.
            field: may be left out where the model has one.

        Returns:
            A float, or (sets,).

        Example:
            >>> model.error_bound(0.1) < model.error_bound(0.6)
            True
        """
        part, sets = self.field(field), self.space.parse(parameters, quiet=True)
        bounds = part.estimate.bound(part.inputs(sets))
        return bounds if sets.several else float(bounds[0])

    def describe(self) -> dict[str, Any]:
        """The model's facts, ready for JSON.

        Example:
            >>> model.describe()["fields"][0]["method"]
            'quad-ls'
        """
        return describe_model(self)

    def summary(self) -> str:
        """The model's facts and its error on unseen runs, as text.

        Example:
            >>> model.summary().splitlines()[0]
            'Model of 12 snapshots on 121 vertices'
        """
        return summarise(self)

    def __repr__(self) -> str:
        names = ", ".join(parameter.name for parameter in self.parameters)
        return f"<Model of {', '.join(self.field_names)} against {names}>"
