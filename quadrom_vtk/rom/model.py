"""A trained model."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import quadrom_vtk
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.files import PathLike
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.rom.accuracy.scoring import Runs, relative_errors
from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.rom.checks import expect
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import Parameter, ParameterSpace
from quadrom_vtk.rom.rbf import RbfInterpolant


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Made by `train` or `load`. Where it holds several fields, `field=` picks one."""

    geometry: Mesh
    space: ParameterSpace
    time_parameter: str | None
    parts: tuple[FieldModel, ...]

    def __post_init__(self) -> None:
        expect(self.parts, "it has no field")
        for part in self.parts:
            expect(part.vertex_values.shape[1] == len(self.geometry.points), "the modes misfit")
            inputs = part.dynamics.coefficients.inputs
            expect(inputs == len(self.parameters), "the parameters misfit")

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Each parameter's name and trained range."""
        return self.space.varying

    @property
    def field_names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.parts)

    @property
    def mesh(self) -> Any:
        """The training mesh, as a new `pyvista.UnstructuredGrid`."""
        from quadrom_vtk.geometry.grid import to_pyvista

        return to_pyvista(self.geometry)

    def field(self, name: str | None = None) -> FieldModel:
        if name is None and len(self.parts) > 1:
            raise QuadROMError(
                f"The model has several fields: {', '.join(self.field_names)}. Say which."
            )
        for part in self.parts:
            if name in (None, part.name):
                return part
        raise QuadROMError(
            f"The model has no field {name!r}. {choices(str(name), self.field_names)}"
        )

    def on(self, mesh: Any = None, *, order: int = 2, outside: str = "nan") -> Evaluator:
        """The model on a VTK data set's points, or on (n, 3) points; by default on its own.

        The modes are carried to second order, or linearly with ``order=1``. Points outside the
        training domain get NaN, or with ``outside="nearest"`` the nearest value.
        """
        return Evaluator(self, mesh, order, outside)

    @cached_property
    def _at_home(self) -> Evaluator:
        return self.on()

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The field on the training mesh, (N[, C]), or (sets, N[, C]) for several sets.

        `parameters` is a dict by name, a number or a sequence. For several sets, give a list for
        each name or an array with a row for each set.
        """
        return self._at_home.predict(parameters, field)

    def errors(self, study: Runs, field: str | None = None) -> FloatArray:
        """The relative error of each of the study's snapshots: (runs,)."""
        return relative_errors(self, self.field(field), study)

    def error_bound(self, parameters: Any, field: str | None = None) -> Any:
        """A relative error that about nine predictions in ten stay under: a float, or (sets,)."""
        inputs, several = self.space.inputs(parameters, quiet=True)
        bounds = self.field(field).estimate.bound(inputs)
        return bounds if several else float(bounds[0])

    def save(self, path: PathLike) -> None:
        """Write a .qrom file. An earlier file stays whole until the new one is."""
        from quadrom_vtk.rom.file.archive import save

        save(self, path)

    def plot(self, mesh: Any = None, **options: Any) -> Any:
        """Show the field with a slider for each parameter. See `quadrom_vtk.plot`."""
        return quadrom_vtk.plot(self, mesh, **options)

    def describe(self) -> dict[str, Any]:
        """The model's facts, ready for JSON."""
        return {
            "kind": "model",
            "vertices": len(self.geometry.points),
            "cells": len(self.geometry.cell_types),
            "snapshots": len(self.parts[0].estimate.centres),
            "parameters": [asdict(parameter) for parameter in self.parameters],
            "time_parameter": self.time_parameter,
            "fields": [_describe_field(part) for part in self.parts],
        }

    def summary(self) -> str:
        """The model's facts and its error on unseen runs, as text."""
        facts = self.describe()
        lines = [f"Model of {facts['snapshots']} snapshots on {facts['vertices']:,} vertices"]
        for p in self.parameters:
            lines.append(f"{p.name}: {p.low:g} to {p.high:g}{' (logarithmic)' * p.log}")
        for part, field in zip(self.parts, facts["fields"], strict=True):
            how = filter(None, [part.regressor, field["kernel"]])
            lines.append(f"{part.name}: {LABELS[part.method]}, rank {part.rank}, {' '.join(how)}")
            unknown = ["Its error on unseen runs was not measured."]
            lines += part.validation.lines() if part.validation else unknown
        return "\n".join(lines)

    def __repr__(self) -> str:
        names = ", ".join(parameter.name for parameter in self.parameters)
        return f"<Model of {', '.join(self.field_names)} against {names}>"


def _describe_field(part: FieldModel) -> dict[str, Any]:
    regressor, correction = part.dynamics.coefficients, part.dynamics.correction
    validation = part.validation and {
        "runs": part.validation.runs,
        "mean": part.validation.scores[0].mean,
        "median": part.validation.scores[0].median,
        "scores": [asdict(score) for score in part.validation.scores],
    }
    return {
        "name": part.name,
        "components": part.components,
        "method": part.method,
        "rank": part.rank,
        "order": correction.order if correction else 1,
        "regressor": part.regressor,
        "kernel": regressor.kernel if isinstance(regressor, RbfInterpolant) else None,
        "size": part.size,
        "validation": validation,
    }
