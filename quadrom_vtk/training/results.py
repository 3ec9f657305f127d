"""The models of a study's results, each judged on runs that were held out of its training."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import neighbours
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.rom.result import ResultError, ResultModel, widening
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.cross_validation.calibration import conformal
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.regression.number import fit_number, ranked
from quadrom_vtk.training.settings import Settings

# Up to this many folds, and only until so many runs have been held out.
_FOLDS, _ENOUGH_RUNS = 20, 40
_LEAST_RUNS = 4
# The choices are made on at most this many snapshots, since each try costs their cube.
_MOST_ROWS = 200
# Few runs cannot tell the best regressors apart, and the mean of several errs less than one.
_AVERAGED, _NEARLY = 3, 1.5


def train_results(study: Study, design: Design, settings: Settings) -> tuple[ResultModel, ...]:
    """A result is a number for each snapshot, or the amplitudes of a cycle's waves."""
    models = []
    for name, given in study.results.items():
        values = given.reshape(len(given), -1)
        model = _fit(name, design, np.arange(len(design)), values, settings.log)
        error = _error(model, design, values) if design.count >= _LEAST_RUNS else None
        models.append(replace(model, source=study.result_sources.get(name), error=error))
    return tuple(models)


def _fit(
    name: str, design: Design, rows: IntArray, values: FloatArray, log: tuple[str, ...] | None
) -> ResultModel:
    """On the `rows` alone. A result that keeps its sign may be modelled by its logarithm."""
    values = values[rows]
    size = float(np.linalg.norm(values) / np.sqrt(len(values)))
    if len(np.unique(design.units[rows])) < 3:
        fit = fit_number(design, rows, values)
        return ResultModel(name, None, fit.parameters, (fit.function,), 0, size, None)
    few, sign = design[rows].thinned(_MOST_ROWS), 0
    best = ranked(design, rows[few], values[few], log)
    if values.shape[1] == 1 and (values * np.sign(values[0]) > 0).all():
        logs = np.log(np.abs(values))
        other = ranked(design, rows[few], logs[few], log, np.abs(values[few, 0]))
        if other.error < best.error:
            best, sign, values = other, int(np.sign(values[0, 0])), logs
    space = design.space(best.log)
    inputs, good = design.inputs(space)[rows], best.errors <= _NEARLY * best.error
    options = best.options[: min(_AVERAGED, max(good.sum(), 1))]
    functions = tuple(option.fit(inputs, values) for option in options)
    return ResultModel(name, None, space.varying, functions, sign, size, None)


def _error(model: ResultModel, design: Design, values: FloatArray) -> ResultError:
    log = tuple(parameter.name for parameter in model.parameters if parameter.log)
    inputs, every = design.inputs(design.space(log)), np.arange(len(design))
    errors, apart, runs = [], [], 0
    for held in design.folds(_FOLDS if design.count <= 30 else _FOLDS // 2):
        rest = np.setdiff1d(every, held)
        predicted = _fit(model.name, design, rest, values, log)(inputs[held])
        errors.append(np.linalg.norm(predicted - values[held], axis=1))
        apart.append(distances(inputs[held], inputs[rest]))
        if (runs := runs + len(np.unique(design.groups[held]))) >= _ENOUGH_RUNS:
            break
    dimension, misses = inputs.shape[1], np.concatenate(errors)
    gap = float(np.median(np.concatenate([neighbours(one, dimension)[2] for one in apart])))
    factor = conformal(misses / np.concatenate([widening(one, dimension, gap) for one in apart]))
    return ResultError(runs, float(misses.mean()), float(misses.max()), gap, factor)
