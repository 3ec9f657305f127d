"""What a trained model can do with numpy and VTK alone."""

from __future__ import annotations

from typing import Any

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.geometry.mesh import FACES, VERTICES, location_of
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource, misfit
from quadrom_vtk.rom.describe import describe_model, model_html, summarise
from quadrom_vtk.rom.evaluator import statistics
from quadrom_vtk.rom.model_mesh import ModelMesh
from quadrom_vtk.rom.on_meshes import OnMeshes
from quadrom_vtk.rom.parameters import with_keywords
from quadrom_vtk.rom.quantities.quantity import Quantity


class ReducedModel(OnMeshes):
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

    @property
    def patches(self) -> dict[str, Any]:
        """The named parts of the boundary, as `Study.patches` has them.

        Example:
            >>> model.patches["boundary"].n_cells
            40
        """
        from quadrom_vtk.geometry.grid import patch_meshes

        return patch_meshes(self.geometry)

    def mesh_at(
        self, parameters: Any, *, refine: int = 0, at: str = VERTICES, aligned: bool = False
    ) -> Any:
        """The training mesh in the shape that it has at some parameters, with every field on it.

        Args:
            parameters: one set, as for `predict`.
            refine: how many times to halve its edges.
            at: "vertices", or "cells" to have the fields as cell data.
            aligned: let the vertices go with the fronts, as ParaView shows an aligned model.

        Returns:
            A new `pyvista.UnstructuredGrid`. A cycle adds ``<field>_mean`` and ``<field>_rms``.

        Example:
            >>> model.mesh_at({"mu": 0.1}, refine=1)["T"].shape
            (441,)
        """
        from quadrom_vtk.geometry.grid import pyvista_of

        sets, at = self.space.parse(parameters), location_of(at)
        if sets.several or at == FACES:
            raise QuadROMError("A mesh takes one set of parameters, at its vertices or its cells.")
        own, there = ModelMesh(self, refine, aligned), (self._stored if aligned else self._home)(at)
        if refine:
            there = own.on(own.grid, order=2, outside="nearest", at=at)
        own.move(own.grid, sets)
        mesh = pyvista_of(own.grid)
        arrays = mesh.point_data if at == VERTICES else mesh.cell_data
        for field in self.field_names:
            arrays[field] = there.predict(sets, field)
            for name, values in statistics(self, there, sets, field):
                arrays[name] = values
        return mesh

    def predict(
        self,
        parameters: Any = None,
        field: str | None = None,
        *,
        at: str = VERTICES,
        patch: str | None = None,
        **values: Any,
    ) -> FloatArray:
        """A field on the training mesh. If its shape changes, `mesh_at` says where that is.

        Args:
            parameters: a dict by name, a number or a sequence. For several sets, give a list for
                each name or an array with a row for each set.
            field: may be left out where the model has one.
            at: "vertices", "cells", or "faces" for all the patches end to end.
            patch: the name of a patch, for the values on its faces.
            values: the parameters as keywords, such as ``mu=0.1``.

        Returns:
            (n,) for a scalar or (n, C), with a leading axis for several sets.

        Example:
            >>> model.predict(mu=0.1).shape, model.predict({"mu": [0.1, 0.2]}).shape
            ((121,), (2, 121))
            >>> model.predict(0.1, at="cells").shape, model.predict(0.1, patch="boundary").shape
            ((100,), (40,))
        """
        return self._home(at, patch).predict(with_keywords(parameters, values), field)

    def errors(
        self,
        study: SnapshotSource,
        field: str | None = None,
        *,
        at: str = VERTICES,
        patch: str | None = None,
    ) -> FloatArray:
        """The relative error, |truth - prediction| / |truth|, on each snapshot of a study.

        Args:
            study: runs on any mesh. If their shapes differ, each is compared on its own.
                A cycle is compared with each run after one shift of its phase.
            field: may be left out where the model has one.
            at: "vertices", or "cells" or "faces" for the error against the solver's own values.
            patch: the name of a patch, for the error on its faces.

        Returns:
            (M,).

        Example:
            >>> model.errors(study).shape
            (12,)
        """
        return misfit(
            self, self.on, self.field(field), study, location_of(at, patch), patch
        ).relative

    def quantity(
        self,
        name: str,
        field: str | None = None,
        *,
        patch: str | None = None,
        surface: Any = None,
        point: Any = None,
        about: Any = None,
        friction: str | None = None,
    ) -> Quantity:
        """A number or a vector as a function of the parameters, with a bound on its error.

        Args:
            name: one of `result_names`; or "mean", "integral", "flux", "force", "moment", "min",
                "max" or "probe"; or a formula such as "lift / force(p, body).x".
            field: what to take that of, if the model has several. A force is of the pressure.
            patch: take it over this patch, whose normals point out of the domain.
            surface: or over this data set's cells. By default it is over the whole domain.
            point: where a probe is.
            about: the point that a moment is about; by default the origin.
            friction: a field such as "wallShearStress", to add to a force or a moment.

        Example:
            >>> round(model.quantity("mean", "T", patch="boundary")(mu=0), 2)
            1.08
            >>> model.quantity("force(T, boundary)")(mu=0.1).shape
            (3,)
        """
        from quadrom_vtk.rom.quantities import formula

        options = {"patch": patch, "surface": surface, "point": point, "about": about}
        options["friction"] = friction
        bare = field is None and all(value is None for value in options.values())
        if not isinstance(name, str) or not (bare or name in formula.KINDS):
            raise QuadROMError(
                f"A field has no quantity {name!r}. {choices(str(name), formula.KINDS)}"
            )
        if bare and (name in self.result_names or name not in formula.KINDS):
            return formula.parse(self, name)
        from quadrom_vtk.rom.quantities.kinds import of_field

        return of_field(self, name, field, **options)

    def gradient(
        self, parameters: Any, field: str | None = None, *, at: str = VERTICES
    ) -> FloatArray:
        """The derivatives of a field by each parameter, on the training mesh.

        Args:
            parameters: one set, as for `predict`.
            field, at: as for `predict`.

        Returns:
            (d, n[, C]), in the order of `parameters`. If the shape changes, they follow the mesh.

        Example:
            >>> model.gradient({"mu": 0.1}).shape
            (1, 121)
        """
        return self._home(at).gradient(parameters, field)

    def period(self, parameters: Any) -> Any:
        """The period of a model that was trained with `periodic`.

        Args:
            parameters: as for `predict`, but time may be left out.

        Returns:
            A float, or (sets,).

        Example:
            >>> round(wake.period({"speed": 1.25}), 3)
            0.8
        """
        cycle, sets = self.periodic(), self.space.timeless(parameters)
        return cycle.periods(sets) if sets.several else float(cycle.periods(sets)[0])

    def error_bound(self, parameters: Any, field: str | None = None, *, at: str = VERTICES) -> Any:
        """A relative error that about nine predictions in ten stay under, on the training mesh.

        Args:
            parameters: as for `predict`.
            field: may be left out where the model has one.
            at: "vertices", "cells" or "faces". Each has a bound of its own.

        Returns:
            A float, or (sets,).

        Example:
            >>> model.error_bound(0.1) < model.error_bound(0.6)
            True
        """
        return self._home(at).error_bound(parameters, field)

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

    def _repr_html_(self) -> str:
        return model_html(self)

    def __repr__(self) -> str:
        names = ", ".join(parameter.name for parameter in self.parameters)
        return f"<Model of {', '.join(self.field_names)} against {names}>"
