"""Uniform refinement of a data set."""

from __future__ import annotations

from typing import Any

from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkFiltersModeling import vtkLinearSubdivisionFilter


def refine(dataset: Any, levels: int = 1) -> Any:
    """The surface of `dataset` with every edge halved `levels` times."""
    fine = dataset
    steps = [vtkLinearSubdivisionFilter() for _ in range(levels)]
    for step in (vtkGeometryFilter(), vtkTriangleFilter(), *steps, vtkAppendFilter()) * (
        levels > 0
    ):
        step.SetInputData(fine)
        step.Update()
        fine = step.GetOutput()
    if type(dataset).__module__.startswith("pyvista"):
        import pyvista

        return pyvista.wrap(fine)
    return fine
