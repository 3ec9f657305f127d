"""A model as a panel of numbered sliders, and the lines of text around them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from quadrom_vtk.errors import warn
from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.filters.predictor import NONE_INSIDE, Predictor
from quadrom_vtk.geometry.mesh import CELLS, VERTICES
from quadrom_vtk.rom.accuracy.validation import LABELS

if TYPE_CHECKING:
    from quadrom_vtk.rom.field import FieldModel
    from quadrom_vtk.rom.model import ReducedModel
    from quadrom_vtk.rom.parameters import Parameter


class Sliders(EvaluateFilter):
    """Takes the parameters by position. One that is not set is at the middle of its range."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.positions: dict[int, float] = {}
        self.follow_time = True
        self._time: float | None = None

    def parameters(self, model: ReducedModel) -> dict[str, float]:
        return {
            parameter.name: self.positions.get(index, middle(parameter))
            for index, parameter in enumerate(model.parameters)
            if not self.follows(model, parameter)
        }

    def follows(self, model: ReducedModel, parameter: Parameter) -> bool:
        """Whether the pipeline's time sets this parameter, and not its slider."""
        return self.follow_time and parameter.name == model.time_parameter

    def compute(self, source: Any, time: float | None) -> Any:
        self._time = time
        output = super().compute(source, time)
        # One piece of several may well lie outside.
        if self.predictor and self.predictor.none_inside and self.pieces == 1:
            warn(NONE_INSIDE)
        return output

    def caption(self, model: ReducedModel, parameter: Parameter) -> str:
        """The parameter's name. Kept short, as a narrow panel shows only the end of a text."""
        return parameter.name + " (time)" * self.follows(model, parameter)

    def range_text(self, model: ReducedModel) -> str:
        """The trained range of each parameter."""
        return by_name({p.name: f"{p.low:g} to {p.high:g}" for p in model.parameters})

    def method_text(self, model: ReducedModel) -> str:
        """The method and rank of each field."""
        return by_name({part.name: _method(part) for part in model.parts})

    def validation_text(self, model: ReducedModel, statistic: str) -> str:
        """The stored "median" or "mean" relative error on runs held out of training."""
        return by_name({part.name: self._validation(part, statistic) for part in model.parts})

    def _validation(self, part: FieldModel, statistic: str) -> str:
        at = CELLS if self.settings["association"] == "cells" else VERTICES
        found = part.expansions.get(at, part.expansions[VERTICES]).validation
        return f"{getattr(found.scores[0], statistic):.2e}" if found else "unknown"

    def accuracy_lines(self, model: ReducedModel) -> Iterator[str]:
        """Each field's method, its error bound at the sliders' values, and its typical error."""
        for part, bound in zip(model.parts, self._bounds(model).values(), strict=True):
            yield f"{part.name}: {_method(part)}"
            yield f"  error bound here {bound}"
            yield f"  held-out median  {self._validation(part, 'median')}"

    def result_lines(self, model: ReducedModel) -> Iterator[str]:
        """The solver's results at the sliders' values, each with its bound."""
        sets = model.space.parse(self._now(model), quiet=True)
        for name in model.result_names:
            result = model.quantity(name)
            yield f"{name} = {result(sets):.5g} ± {result.bound(sets):.2g}"

    def _now(self, model: ReducedModel) -> Any:
        source = self.GetInputDataObject(0, 0) if self.inputs else None
        return self.parameters_at(model, source, self._time)

    def verdicts(self, model: ReducedModel, remedy: str) -> list[str]:
        """A sentence for each field on which a baseline did better on those runs."""
        texts = {p.name: p.validation and p.validation.verdict(remedy) for p in model.parts}
        return [f"{name}: " * (len(texts) > 1) + text for name, text in texts.items() if text]

    def bound_text(self, model: ReducedModel) -> str:
        """The estimated bound on the relative error of the output, at the sliders' values."""
        return by_name(self._bounds(model))

    def _bounds(self, model: ReducedModel) -> dict[str, str]:
        parameters, predictor = self._now(model), self.predictor
        if predictor is None or predictor.model is not model:
            predictor = Predictor(model, "points", 2, "nan")
        bounds = {name: predictor.bound(parameters, name) for name in model.field_names}
        return {
            name: f"{bound.relative[0]:.2e}" + " (not for cells)" * bound.part.lacks(bound.asked)
            for name, bound in bounds.items()
        }


def _method(part: FieldModel) -> str:
    return f"{LABELS[part.method]}, rank {part.rank}"


def middle(parameter: Parameter) -> float:
    """The middle of the trained range, on the parameter's own scale."""
    return float(parameter.unscaled(np.zeros(())))


def by_name(texts: dict[str, str]) -> str:
    """One line for all the texts, with their names if there are several."""
    return "; ".join(f"{name}: " * (len(texts) > 1) + text for name, text in texts.items())
