"""Reduced-order models of solver runs, evaluated on any mesh.

Every name loads on first use, so that a stock ParaView can import the package.

The examples in the help take ``np`` for numpy and ``qv`` for this package. ``mesh`` is a plane of
121 points, ``study`` has the field "T" on it for 12 values of "mu" from -0.3 to 0.3, ``model`` is
their Quad-LS model, with the result "heat", and runs.csv lists the same runs as run_0.vtu,
run_1.vtu and so on. ``wake`` is a periodic model of a wave whose "speed" is 1 to 2.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from quadrom_vtk.analysis.optimum import maximize as maximize
    from quadrom_vtk.analysis.optimum import minimize as minimize
    from quadrom_vtk.analysis.shares import variance_shares as variance_shares
    from quadrom_vtk.api.model import Model as Model
    from quadrom_vtk.api.model import load as load
    from quadrom_vtk.api.sweep import sweep as sweep
    from quadrom_vtk.api.train import train as train
    from quadrom_vtk.conversion.read_study import read_study as read_study
    from quadrom_vtk.errors import QuadROMError as QuadROMError
    from quadrom_vtk.errors import QuadROMWarning as QuadROMWarning
    from quadrom_vtk.geometry.refine import refine as refine
    from quadrom_vtk.readers.case import read_case as read_case
    from quadrom_vtk.study.study import Study as Study
    from quadrom_vtk.training.cross_validation.leave_one_out import loo_errors as loo_errors
    from quadrom_vtk.training.suggest import suggest as suggest
    from quadrom_vtk.views.report import report as report
    from quadrom_vtk.views.viewer import plot as plot

_HOMES = {
    "Model": "api.model",
    "QuadROMError": "errors",
    "QuadROMWarning": "errors",
    "Study": "study.study",
    "load": "api.model",
    "loo_errors": "training.cross_validation.leave_one_out",
    "maximize": "analysis.optimum",
    "minimize": "analysis.optimum",
    "plot": "views.viewer",
    "read_case": "readers.case",
    "read_study": "conversion.read_study",
    "refine": "geometry.refine",
    "report": "views.report",
    "suggest": "training.suggest",
    "sweep": "api.sweep",
    "train": "api.train",
    "variance_shares": "analysis.shares",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
