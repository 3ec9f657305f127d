"""Quantities against one parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.rom.quantities.quantity import Quantity, sets_of

STEPS, _MOST_STEPS = 41, 100_000


@dataclass(frozen=True, eq=False)
class Curve:
    """A number's `values` and their `bounds` at some `steps` of a parameter."""

    name: str
    parameter: Parameter
    steps: FloatArray
    rows: FloatArray  # all the parameters
    values: FloatArray
    bounds: FloatArray


def run_parameters(model: ModelContents) -> tuple[Parameter, ...]:
    """Those that a quantity needs: all but a cycle's time."""
    return model.parameters[:-1] if model.cycle else model.parameters


def with_middles(model: ModelContents, given: Mapping[str, float] | None) -> dict[str, float]:
    """The given values, and the middle of the range for the others."""
    middles = {p.name: float(p.unscaled(np.zeros(()))) for p in run_parameters(model)}
    return {**middles, **(given or {})}


def curves(
    quantities: Sequence[Quantity], along: str, held: Mapping[str, float] | None, steps: int = STEPS
) -> list[Curve]:
    """One for each component, over the trained range, or one period of a cycle's time."""
    model = quantities[0].model
    known = {parameter.name: parameter for parameter in model.parameters}
    if along not in known:
        raise QuadROMError(f"The model has no parameter {along!r}. {choices(along, known)}")
    if not (isinstance(steps, Integral) and 2 <= steps <= _MOST_STEPS):
        raise QuadROMError(f"steps is {steps!r}. Give a whole number from 2 to {_MOST_STEPS:,}.")
    given, parameter = with_middles(model, held), known[along]
    values = parameter.unscaled(np.linspace(-0.5, 0.5, steps))
    if model.cycle and along == model.time_parameter:
        [period] = model.cycle.periods(model.space.timeless(given, quiet=True))
        values = parameter.low + np.linspace(0, period, steps)
    rows = sets_of(model, {**given, along: values}).rows
    return [
        Curve(part.name, parameter, values, rows, own, bounds)
        for whole in quantities
        for part, own, bounds in zip(whole, whole.values(rows).T, whole.bounds(rows).T, strict=True)
    ]
