"""``mesh.quadrom`` and ``pyvista.read("model.qrom")``, which pyvista finds by entry points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyvista

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.files import PathLike
from quadrom_vtk.filters.datasets import attributes_of
from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.filters.predictor import NONE_INSIDE, ONE_SET
from quadrom_vtk.filters.sliders import middle
from quadrom_vtk.geometry.grid import blocks
from quadrom_vtk.rom.file.archive import read_model
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.model_mesh import ModelMesh
from quadrom_vtk.rom.parameters import with_keywords
from quadrom_vtk.writers.vtk.steps import attach


@pyvista.register_dataset_accessor("quadrom", pyvista.MultiBlock)
@pyvista.register_dataset_accessor("quadrom", pyvista.DataSet)
class Accessor:
    """``mesh.quadrom``, on every data set and multiblock."""

    def __init__(self, mesh: Any) -> None:
        self._mesh, self._filter = mesh, EvaluateFilter()
        self._own: ModelMesh | None = None

    def predict(
        self,
        model: ReducedModel | PathLike,
        parameters: Any = None,
        *,
        field: str | None = None,
        association: str = "points",
        order: int = 2,
        outside: str = "nan",
        extras: str | Sequence[str] = (),
        **values: float,
    ) -> Any:
        """A copy of the mesh with the model's fields and the mask ``quadrom_valid`` on it.

        The points are located once, and again when they, the model or the options change.

        Args:
            model: a model or its file.
            parameters: as for `Model.predict`. For names that cannot be keywords here.
            field: the one field to add; by default all. An array of that name becomes
                ``<field>_input``.
            association: "points", or "cells", as for `at` in `Model.on`.
            order: 2, or 1 to carry the modes linearly.
            outside: what points outside the training domain get: "nan" or "nearest".
            extras: any of "pod", "correction", "modes", "operator", "gradient" and "error".
            values: the parameters by name, such as ``mu=40``.

        Example:
            >>> qv.refine(mesh).quadrom.predict(model, mu=0.1)["T"].shape
            (441,)
        """
        evaluate, parameters = self._filter, with_keywords(parameters, values)
        evaluate.configure(
            model=model,
            parameters=parameters,
            field=field,
            association=association,
            order=order,
            outside=outside,
            extras=[extras] if isinstance(extras, str) else extras,
        )
        # Left to itself the filter would take a missing time from a pipeline, and there is none.
        evaluate.model().space.inputs(parameters, quiet=True)
        # A copy is known by its coordinates, so even a change that VTK was not told of is seen.
        result = self._mesh.copy()
        evaluated = evaluate.compute(self._own or result, None)
        shown = evaluate.fields(evaluate.model())[0]
        if self._own:
            result.GetPoints().DeepCopy(evaluated.GetPoints())
        for block, source in zip(blocks(result), blocks(evaluated), strict=True):
            arrays = attributes_of(source, association)
            for place in ("points", "cells"):
                attributes_of(block, place).DeepCopy(attributes_of(source, place))
            if arrays.GetArray(shown).GetNumberOfTuples():
                pyvista.wrap(block).set_active_scalars(shown, association.removesuffix("s"))
        result.GetFieldData().DeepCopy(evaluated.GetFieldData())
        if evaluate.predictor and evaluate.predictor.none_inside:
            warn(NONE_INSIDE)
        return result


def read(path: PathLike, /, parameters: Any = None, *, refine: int = 0, **options: Any) -> Any:
    """The model's fields on its own mesh and in its shape, with each edge halved `refine` times.

    `options` are those of `Accessor.predict`. A parameter that is not given is at the middle of
    its range. The field data has the values.
    """
    model = read_model(path)
    named = {p.name: options.pop(p.name) for p in model.space.parameters if p.name in options}
    values = completed(model, with_keywords(parameters, named))
    own = ModelMesh(model, refine, aligned=False)
    accessor = Accessor(pyvista.wrap(own.grid))
    accessor._own = own
    result = accessor.predict(model, values, **options)
    attach(result.GetFieldData(), {name: np.array([value]) for name, value in values.items()})
    return result


def completed(model: ReducedModel, parameters: Any) -> dict[str, float]:
    """One set of values by name, those left out of a dict at the middle of their range."""
    if parameters is None or isinstance(parameters, Mapping):
        parameters = {p.name: middle(p) for p in model.parameters} | dict(parameters or {})
    if model.space.inputs(parameters, quiet=True)[1]:
        raise QuadROMError(ONE_SET)
    if not isinstance(parameters, Mapping):
        row, every = np.atleast_1d(parameters), model.space.parameters
        meant = every if len(row) == len(every) else model.parameters
        parameters = {p.name: value for p, value in zip(meant, row, strict=True)}
    return {name: float(value) for name, value in parameters.items()}
