"""One of the solver's results as a `Quantity`."""

from __future__ import annotations

from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.cycle import waves
from quadrom_vtk.rom.parameters import ParameterSets, scaled
from quadrom_vtk.rom.quantities.quantity import Quantity
from quadrom_vtk.rom.result import ResultModel


def of_result(model: ModelContents, result: ResultModel) -> Quantity:
    def values(rows: FloatArray) -> FloatArray:
        found = result(scaled(result.parameters, rows))
        if cycle := model.cycle:
            now = waves(cycle.turns(ParameterSets(rows, True)), model.parts[0].harmonics)
            return (found * now).sum(axis=1, keepdims=True)
        return found

    def bounds(rows: FloatArray) -> FloatArray:
        return result.bound(scaled(result.parameters, rows))[:, None]

    def solved(study: Any) -> FloatArray:
        if result.name not in study.results:
            raise QuadROMError(f"The runs have no result {result.name!r}. Read them with it.")
        return np.array(study.results[result.name])[:, None]

    return Quantity(model, result.name, 1, values, bounds, solved)
