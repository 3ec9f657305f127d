"""The VTK filter that evaluates a model on any data set or multiblock."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from vtkmodules.vtkCommonCore import vtkDoubleArray

from quadrom_vtk.files import PathLike
from quadrom_vtk.filters.algorithm import Algorithm
from quadrom_vtk.filters.datasets import array_names, attributes_of
from quadrom_vtk.filters.model_file import ModelFile
from quadrom_vtk.filters.predictor import Predictor
from quadrom_vtk.geometry.grid import blocks

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel
    from quadrom_vtk.rom.parameters import ParameterSets

TIME_STEPS = 101
_STEPS_A_PERIOD, _MOST_PERIODS = 32, 4


class EvaluateFilter(Algorithm):
    """Passes its input on, with the model's fields and the mask ``quadrom_valid`` added.

    Settings, given to the constructor or to `configure`:

    model
        A `Model` or a .qrom file, which is read again when it changes.
    parameters
        As for `Model.predict`. A time parameter left out of a dict follows the pipeline's time.
    field
        The one field to add. None adds all.
    association
        "points", or "cells" for the solver's own cell values, or else values at the centres.
    order, outside
        As for `Model.on`.
    extras
        Any of "pod", "correction", "modes", "operator", "gradient" and "error". For a field U they
        add U_pod, U_correction, U_mode_1..., U_operator_1..., U_by_mu for each parameter, and
        U_error_estimate with the number U_error_bound in the field data, which covers the values
        on this input.

    A cycle adds U_mean and U_rms. An array U of the input, on its points or its cells, is kept as
    U_input, and the prediction takes its place. The field data has the parameters' values.
    """

    defaults: dict[str, Any] = {  # noqa: RUF012
        "model": None,
        "parameters": {},
        "field": None,
        "association": "points",
        "order": 2,
        "outside": "nan",
        "extras": (),
    }
    inputs = 1

    def __init__(self, model: ReducedModel | PathLike | None = None, **settings: Any) -> None:
        super().__init__(model=model, **settings)
        self._file = ModelFile()
        self.predictor: Predictor | None = None
        self._predictors: dict[str, Predictor] = {}

    def model(self) -> ReducedModel:
        """The model as it is now."""
        return self._file.get(self.settings["model"])

    def is_idle(self) -> bool:
        """Whether it still waits for the user to say what to show."""
        return not self.settings["model"]

    def fields(self, model: ReducedModel) -> tuple[str, ...]:
        """The names of the fields to add."""
        field = self.settings["field"]
        return (model.field(field).name,) if field else model.field_names

    def parameters(self, model: ReducedModel) -> Any:
        """The parameter values that are set."""
        return self.settings["parameters"]

    def association(self, source: Any) -> str:
        """Where on `source` the fields go."""
        return self.settings["association"]

    def files(self) -> list[PathLike]:
        model = self.settings["model"]
        return [model] if isinstance(model, str | os.PathLike) else []

    def times(self) -> list[float]:
        model = self.model()
        if model.cycle and self._follows_time(model):
            # Whole periods, less the last step: played in a loop, they have no jump.
            sets = model.space.timeless(self.parameters(model), quiet=True)
            window, period = model.parameters[-1], model.cycle.periods(sets)[0]
            count = min(max(round((window.high - window.low) / period), 1), _MOST_PERIODS)
            steps = range(count * _STEPS_A_PERIOD)
            return [float(window.low + period * step / _STEPS_A_PERIOD) for step in steps]
        for parameter in model.parameters:
            if self._follows_time(model) and parameter.name == model.time_parameter:
                step = (parameter.high - parameter.low) / (TIME_STEPS - 1)
                return [parameter.low + step * i for i in range(TIME_STEPS - 1)] + [parameter.high]
        return []

    def parameters_at(self, model: ReducedModel, source: Any, time: float | None) -> Any:
        """The parameter values at a time of the pipeline; without one, at the first time."""
        if not self._follows_time(model):
            return self.parameters(model)
        now = self.times()[0] if time is None else time
        return {**self.parameters(model), model.time_parameter: now}

    def compute(self, source: Any, time: float | None) -> Any:
        model, association = self.model(), self.association(source)
        parameters, fields = self.parameters_at(model, source, time), self.fields(model)
        self.predictor = self._predictor(model, association)
        parameters = model.space.parse(parameters)
        output = self.predictor.apply(
            source, parameters, fields, self.settings["extras"], self.pieces == 1
        )
        # An array of a field's name at the other place would go on showing the old solution.
        other = "cells" if association == "points" else "points"
        present = array_names(output, other)
        if stale := [name for name in fields if name in present]:
            fresh = self._predictor(model, other).apply(
                source, parameters, stale, (), self.pieces == 1
            )
            for block, own in zip(blocks(output), blocks(fresh), strict=True):
                attributes_of(block, other).ShallowCopy(attributes_of(own, other))
        _note_parameters(output, model, parameters)
        return output

    def _predictor(self, model: ReducedModel, association: str) -> Predictor:
        options = association, self.settings["order"], self.settings["outside"]
        known = self._predictors.get(association)
        if known is None or known.model is not model or known.options != options:
            known = self._predictors[association] = Predictor(model, *options)
        return known

    def _follows_time(self, model: ReducedModel) -> bool:
        given = self.parameters(model)
        name = model.time_parameter
        return name is not None and isinstance(given, Mapping) and name not in given


def _note_parameters(output: Any, model: ReducedModel, parameters: ParameterSets) -> None:
    """A study's snapshot keeps its own, which a comparison further on may take."""
    data, [values] = output.GetFieldData(), parameters.rows
    for parameter, value in zip(model.parameters, values, strict=True):
        if not (data.HasArray("run") and data.HasArray(parameter.name)):
            array = vtkDoubleArray()
            array.SetName(parameter.name)
            array.InsertNextValue(value)
            data.AddArray(array)


def evaluate(data: Any, model: ReducedModel | PathLike, parameters: Any, **settings: Any) -> Any:
    """A shallow copy of `data` with the fields on it. `settings` are `EvaluateFilter`'s."""
    return EvaluateFilter(model, parameters=parameters, **settings).compute(data, None)
