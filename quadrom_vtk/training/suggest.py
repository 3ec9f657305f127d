"""`suggest`: the parameter values that would teach a model the most."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.rom.accuracy.estimate import TINY, ErrorEstimate, neighbours
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.parameters import Parameter, ParameterSets
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.pod.snapshots import chosen_fields
from quadrom_vtk.training.settings import Settings
from quadrom_vtk.training.train import train_model

_DRAWS = 2048
_TIMES = 5


def suggest(
    source: Study | ReducedModel,
    field: str | None = None,
    *,
    count: int = 1,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    candidates: Any = None,
    aim: Mapping[str, float] | None = None,
) -> list[dict[str, float]]:
    """The next `count` runs to simulate, the most useful first.

    Each goes where interpolating between the runs so far is expected to err most.

    Args:
        source: the runs so far, or a model of them.
        field: the field to improve, where there are several.
        count: how many runs to name.
        ranges: (low, high) by name, where to look; by default the range of the runs so far.
        candidates: choose among these only: a list for each name, or a row for each candidate.
        aim: parameters by name, such as those that `minimize` has found. The first run is there,
            unless one is already, and the others are near it.

    Returns:
        For each run, its parameters by name.

    Example:
        >>> qv.suggest(study[:6], candidates={"mu": [-0.2, 0.2]})
        [{'mu': 0.2}]
    """
    if not isinstance(count, int | np.integer) or count < 1:
        raise QuadROMError(f"count is {count!r}. Give a whole number from 1 up.")
    if ranges and candidates is not None:
        raise QuadROMError("Give ranges or candidates, not both.")
    model = source if isinstance(source, ReducedModel) else guide(source, field)
    part = model.field(field)
    estimate = part.estimate
    free = run_parameters(model)
    if not free:
        raise QuadROMError("Only time varies, and a new run needs another parameter. Add runs.")
    values = _box(model, free, ranges or {}) if candidates is None else _listed(free, candidates)
    target = None if aim is None else _listed(free, {n: [v] for n, v in aim.items()})
    if target is not None and candidates is None:
        values = np.vstack([target, values])
    places = [part.inputs(sets) for sets in _sets(model, free, values)]
    known = estimate.centres
    chosen: list[int] = []
    nearness = (
        1.0
        if target is None
        else _nearness(part.inputs(_sets(model, free, target)[0]), places[0], known)
    )
    for _ in range(count):
        need = nearness * np.mean([_need(estimate, known, inputs) for inputs in places], axis=0)
        if not need.max() > 0:
            raise QuadROMError(
                f"Only {len(chosen)} of the candidates are new. Give more, or a smaller count."
            )
        chosen.append(int(need.argmax()))
        known = np.vstack([known, *(inputs[chosen[-1]] for inputs in places)])
    return [{p.name: float(v) for p, v in zip(free, values[i], strict=True)} for i in chosen]


def guide(study: Study, field: str | None) -> ReducedModel:
    """A quick model whose errors come from the spacing of the runs, not from missing modes."""
    fields = chosen_fields(study, field, False)
    settings = Settings(method="pod", max_rank=len(study), validate=False)
    return train_model(replace(study, results={}), fields, settings, cells=False)


def run_parameters(model: ReducedModel) -> list[Parameter]:
    """The parameters that define a run: all but time."""
    return [p for p in model.parameters if p.name != model.time_parameter]


def _need(estimate: ErrorEstimate, known: FloatArray, inputs: FloatArray) -> FloatArray:
    """The error that one more run would remove at each of `inputs`, given runs at `known`."""
    dimension = inputs.shape[1]
    nearest, shares, _ = neighbours(distances(inputs, estimate.centres), dimension)
    # Where a gap added nothing measurable, it may still add a part of the run's own error.
    roughness = (estimate.added + estimate.floor / 4 + TINY) / (estimate.gaps + TINY)
    local = np.exp((shares * np.log(roughness[nearest])).sum(axis=1))
    apart = distances(inputs, known)
    # Roughness from a few runs is uncertain, and the power keeps wide gaps from being neglected.
    return local**0.75 * neighbours(apart, dimension)[2] * (apart.min(axis=1) > 1e-9)


def _nearness(target: FloatArray, inputs: FloatArray, known: FloatArray) -> FloatArray:
    """A weight that falls off within the runs' spacing there, and is vast at the target itself."""
    apart, runs = distances(inputs, target)[:, 0], np.sort(distances(known, target)[:, 0])
    reach = runs[min(inputs.shape[1], len(runs) - 1)] / 2
    return (1 + 1e12 * (apart < 1e-12)) / (1 + (apart / reach) ** 6)


def _box(
    model: ReducedModel, free: list[Parameter], ranges: Mapping[str, tuple[float, float]]
) -> FloatArray:
    """Values that fill the ranges evenly, faces and corners included: (draws, d)."""
    from scipy.stats import qmc

    names = [p.name for p in free]
    for name, (low, high) in ranges.items():
        if name not in names:
            raise QuadROMError(f"No parameter {name!r}. {choices(name, names)}")
        if not (np.isfinite([low, high]).all() and low < high):
            raise QuadROMError(f"The range of {name} is {low} to {high}. Give low, then high.")
        free[names.index(name)].scaled(np.array([low]))
    draws = qmc.Sobol(len(free), scramble=False).random(_DRAWS)
    draws = np.clip(1.1 * (draws - 0.5), -0.5, 0.5)
    columns = []
    for p, column in zip(free, draws.T, strict=True):
        low, high = ranges.get(p.name, (p.low, p.high))
        values = replace(p, low=low, high=high).unscaled(column)
        # Values that a person can type: five digits of the range, or on a log scale of the value.
        digits = 4 - int(np.floor(np.log10(min(low, high - low) if p.log else high - low)))
        columns.append(np.clip([round(value, digits) for value in values.tolist()], low, high))
    return np.column_stack(columns)


def _listed(free: list[Parameter], candidates: Any) -> FloatArray:
    names = [p.name for p in free]
    try:
        if isinstance(candidates, Mapping):
            candidates = np.column_stack([candidates[name] for name in names])
        values = np.asarray(candidates, np.float64)
    except (KeyError, TypeError, ValueError):
        values = np.zeros(0)
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or values.shape[1] != len(names) or not len(values):
        raise QuadROMError(f"The candidates need a value for each of: {', '.join(names)}.")
    return values


def _sets(model: ReducedModel, free: list[Parameter], values: FloatArray) -> list[ParameterSets]:
    """The parameters of each candidate, at several times where time is a parameter."""
    given: dict[str, Any] = {p.name: column for p, column in zip(free, values.T, strict=True)}
    sets = [given]
    for p in model.parameters:
        if p.name == model.time_parameter:
            sets = [{**given, p.name: time} for time in np.linspace(p.low, p.high, _TIMES)]
    return [model.space.parse(one, quiet=True) for one in sets]
