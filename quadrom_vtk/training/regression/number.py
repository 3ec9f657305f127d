"""One number for each run, against the parameters."""

from __future__ import annotations

from dataclasses import dataclass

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


def fit_number(design: Design, rows: IntArray, values: FloatArray) -> NumberFit:
    """The `values` of some `rows`, with the regressor and the scales that err least."""
    targets, groups = values[:, None], design.units[rows]
    if len(np.unique(groups)) < 3:
        inputs = design.inputs(design.space())[rows]
        function = Rbf("thin_plate_spline", np.ones(inputs.shape[1])).fit(inputs, targets)
        return NumberFit(design.space().varying, function, None)

    def best(log: tuple[str, ...]) -> tuple[float, NumberFit]:
        space = design.space(log)
        inputs = design.inputs(space)[rows]
        options = [rbf for _, rbf in regressors(inputs, targets, Search(), True)]
        misfits = [rbf.left_out(inputs, targets, groups)[:, 0] - values for rbf in options]
        errors = np.nan_to_num(np.abs(misfits).mean(axis=1), nan=np.inf)
        place = int(errors.argmin())
        return errors[place], NumberFit(
            space.varying, options[place].fit(inputs, targets), misfits[place]
        )

    log: tuple[str, ...] = ()
    least, fit = best(log)
    for name, column in design.parameters.items():
        if 0 < column.min() < column.max() and (tried := best((*log, name)))[0] < least:
            log, (least, fit) = (*log, name), tried
    return fit
