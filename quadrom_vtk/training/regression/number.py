"""One number for each run, against the parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.regression.rbf import Rbf
from quadrom_vtk.training.regression.selection import regressors
from quadrom_vtk.training.settings import Search


@dataclass(frozen=True, eq=False)
class NumberFit:
    """`function` takes `parameters`, scaled. `misfit` is each value's error without its run."""

    parameters: tuple[Parameter, ...]
    function: RbfInterpolant
    misfit: FloatArray | None


class Ranking(NamedTuple):
    """Regressors on the scales `log`, the best first, with its `misfit` and their mean `errors`."""

    log: tuple[str, ...]
    options: list[Rbf]
    misfit: FloatArray
    errors: FloatArray

    @property
    def error(self) -> float:
        return float(self.errors[0])


def ranked(
    design: Design,
    rows: IntArray,
    targets: FloatArray,
    log: tuple[str, ...] | None = None,
    weights: FloatArray | float = 1.0,
) -> Ranking:
    """For the `targets` (m, k) of some `rows`. Without `log`, the scales are chosen too."""
    groups = design.units[rows]

    def on(log: tuple[str, ...]) -> Ranking:
        inputs = design.inputs(design.space(log))[rows]
        options = [rbf for _, rbf in regressors(inputs, targets, Search(), True)]
        misfits = [rbf.left_out(inputs, targets, groups) - targets for rbf in options]
        errors = (weights * np.linalg.norm(misfits, axis=2)).mean(axis=1)
        order = np.argsort(np.nan_to_num(errors, nan=np.inf), kind="stable")
        return Ranking(log, [options[i] for i in order], misfits[order[0]], errors[order])

    best = on(log or ())
    for name, column in design.parameters.items() if log is None else ():
        if 0 < column.min() < column.max() and (tried := on((*best.log, name))).error < best.error:
            best = tried
    return best


def fit_number(design: Design, rows: IntArray, values: FloatArray) -> NumberFit:
    """The `values` (m[, k]) of some `rows`, with the regressor and the scales that err least."""
    targets = values.reshape(len(values), -1)
    if len(np.unique(design.units[rows])) < 3:
        inputs = design.inputs(design.space())[rows]
        function = Rbf("thin_plate_spline", np.ones(inputs.shape[1])).fit(inputs, targets)
        return NumberFit(design.space().varying, function, None)
    best = ranked(design, rows, targets)
    space = design.space(best.log)
    function = best.options[0].fit(design.inputs(space)[rows], targets)
    return NumberFit(space.varying, function, best.misfit)
