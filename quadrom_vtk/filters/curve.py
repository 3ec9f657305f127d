"""The filter that gives a quantity against one parameter, as a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vtkmodules.vtkCommonDataModel import vtkTable

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.filters.algorithm import Algorithm
from quadrom_vtk.filters.datasets import wrap
from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.rom.quantities.curves import STEPS, curves

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel
    from quadrom_vtk.rom.quantities.quantity import Quantity


class CurveFilter(Algorithm):
    """Takes the model and the other parameters' values from the nearest model upstream.

    The columns are the parameter `along`, by default the first, and then each component of the
    `quantity`, by default the first result, with "NAME low" and "NAME high" for its band.
    """

    defaults: dict[str, Any] = {"quantity": None, "along": None, "steps": STEPS}  # noqa: RUF012
    inputs = 1
    _made: tuple[ReducedModel, str, Quantity] | None = None

    def upstream(self) -> EvaluateFilter:
        algorithm = self.GetInputAlgorithm()
        while algorithm is not None and not isinstance(algorithm, EvaluateFilter):
            algorithm = algorithm.GetInputAlgorithm() if algorithm.GetNumberOfInputPorts() else None
        if algorithm is None:
            raise QuadROMError("The input comes from no model. Add this to a QuadROM model.")
        return algorithm

    def model(self) -> ReducedModel:
        return self.upstream().model()

    def output_like(self, source: Any) -> Any:
        return vtkTable()

    def compute(self, source: Any, time: float | None) -> Any:
        model, table = self.model(), vtkTable()
        text = self.settings["quantity"] or suggestions(model)[0]
        if self._made is None or self._made[:2] != (model, text):
            self._made = model, text, model.quantity(text)
        along = self.settings["along"] or model.parameters[0].name
        given = self.upstream().parameters_at(model, None, time)
        [row] = model.space.parse(given, quiet=True).rows.tolist()
        held = dict(zip((parameter.name for parameter in model.parameters), row, strict=True))
        if model.cycle:
            del held[model.parameters[-1].name]
        found = curves([self._made[2]], along, held, self.settings["steps"])
        table.AddColumn(wrap(along, found[0].steps))
        for curve in found:
            for suffix, side in (("", 0), (" low", -1), (" high", 1)):
                values = curve.values + side * curve.bounds if side else curve.values.copy()
                table.AddColumn(wrap(curve.name + suffix, values))
        return table


def suggestions(model: ReducedModel) -> list[str]:
    """The results, and some formulas that are worth a look."""
    from quadrom_vtk.rom.quantities.kinds import quoted

    formulas = list(model.result_names)
    for part in model.parts:
        name = quoted(part.name)
        formulas += [f"{kind}({name})" for kind in ("mean", "max", "min")]
        kind = {1: "mean", 3: "flux"}.get(part.components)
        kind = "force" if part.name.lower() in ("p", "pressure") else kind
        formulas += [f"{kind}({name}, {quoted(p)})" for p in model.geometry.patches.names if kind]
    return formulas
