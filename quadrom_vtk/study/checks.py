"""What a study demands of the arrays that it is made from."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.geometry.mesh import CELLS, VERTICES, Mesh

_NOT_TEXT = re.compile("[\0\ud800-\udfff]")  # VTK takes no such name


def checked_mesh(mesh: Any) -> Mesh:
    """The neutral mesh of a data set."""
    if not isinstance(mesh, Mesh):
        from quadrom_vtk.geometry.grid import from_vtk

        mesh = from_vtk(mesh)
    return replace(Mesh.from_arrays(mesh.arrays(), "The study"), patches=mesh.patches)


def checked_parameters(parameters: Any, time_parameter: str | None) -> dict[str, FloatArray]:
    """Finite (M,) float64 copies, by name."""
    arrays = _named_arrays(parameters, "parameter")
    first = next(iter(arrays))
    for name, values in arrays.items():
        if values.ndim == 2 and values.shape[1] == 1:
            values = values[:, 0]
        if values.ndim != 1 or not len(values):
            raise QuadROMError(
                f"Parameter {name!r} has shape {values.shape}. Give one number for each run."
            )
        if len(values) != len(arrays[first]):
            raise QuadROMError(
                f"Parameter {name!r} has {len(values)} values, but {first!r} has "
                f"{len(arrays[first])}. Give one number for each run."
            )
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise QuadROMError(
                f"run {row}: parameter {name!r} is {_fault(values[row])}. "
                "Correct it or leave the run out."
            )
        arrays[name] = values.astype(np.float64)
    if time_parameter is not None and time_parameter not in arrays:
        raise QuadROMError(
            f"The study has no parameter {time_parameter!r}. {choices(time_parameter, arrays)}"
        )
    return arrays


def checked_fields(fields: Any, count: int, size: int, at: str = VERTICES) -> dict[str, FloatArray]:
    """Finite (M, size[, C]) arrays, by name, copied only if their layout demands it."""
    arrays = _named_arrays(fields, "field")
    for name, values in arrays.items():
        if values.shape[:2] != (count, size) or not values.size:
            swapped = values.shape[:2] == (size, count)
            raise QuadROMError(
                f"Field {name!r} has shape {values.shape}, but there are {count} runs (by the "
                f"parameters) and {size} {at}. "
                + ("Swap its first two axes." if swapped else f"Give (runs, {at}[, components]).")
            )
        components = values[0, 0].size
        arrays[name] = values.reshape(count, size, *([components] if components > 1 else []))
        for row, snapshot in enumerate(arrays[name]):
            check_finite(snapshot, name, f"run {row}", at)
    return arrays


def checked_cells(cells: Any, fields: Mapping[str, FloatArray], size: int) -> dict[str, FloatArray]:
    """The cell values of some of the `fields`, checked in the same way."""
    if not len(cells):
        return {}
    arrays = checked_fields(cells, len(next(iter(fields.values()))), size, CELLS)
    for name, values in arrays.items():
        if name not in fields or values.shape[2:] != fields[name].shape[2:]:
            raise QuadROMError(
                f"The cell values of {name!r} have no field of that name and as many components. "
                "Give it at the vertices too, as pyvista's cell_data_to_point_data makes it."
            )
    return arrays


def checked_points(points: Any, count: int, mesh: Mesh) -> FloatArray:
    """The vertices of each run, (M, N, 3)."""
    found = checked_fields({"points": points}, count, len(mesh.points))["points"]
    if found.shape[2:] != (3,):
        raise QuadROMError(f"points has shape {found.shape}. Give (runs, vertices, 3).")
    return found


def check_finite(snapshot: FloatArray, field: str, where: str, at: str = VERTICES) -> None:
    """Refuse an (N[, C]) snapshot that holds NaN or infinity."""
    finite = np.isfinite(snapshot)
    if not finite.all():
        bad = np.flatnonzero(~finite.reshape(len(snapshot), -1).all(axis=1))
        one = "vertex" if at == VERTICES else at.removesuffix("s")
        raise QuadROMError(
            f"{where}: field {field!r} is {_fault(snapshot[bad[0]])} at {len(bad)} of "
            f"{len(snapshot)} {at}, first at {one} {bad[0]}. The solver may have diverged: "
            "solve it again or leave the run out."
        )


def _fault(value: Any) -> str:
    return "NaN" if np.isnan(value).any() else "infinite"


def _named_arrays(given: Mapping[str, Any], kind: str) -> dict[str, FloatArray]:
    if not hasattr(given, "items") or not len(given):
        raise QuadROMError(f"A study needs at least one {kind}: give {kind}s={{'name': values}}.")
    arrays = {}
    for name, values in given.items():
        if not isinstance(name, str) or not name.strip() or _NOT_TEXT.search(name):
            raise QuadROMError(f"A {kind} is named {name!r}. Give it a name that is text.")
        try:
            array = np.asarray(values)
        except ValueError:
            raise QuadROMError(
                f"The {kind} {name!r} differs in size from run to run. All runs need one mesh."
            ) from None
        if array.dtype.kind not in "fiub" or np.ma.is_masked(values):
            found = "masked" if np.ma.is_masked(values) else array.dtype.name
            raise QuadROMError(f"The {kind} {name!r} has {found} values. Give real numbers.")
        arrays[str(name)] = array
    return arrays


def checked_results(
    results: Mapping[str, ArrayLike], parameters: Mapping[str, FloatArray]
) -> dict[str, FloatArray]:
    """One finite number for each snapshot, under a name that no parameter has."""
    count = len(next(iter(parameters.values())))
    found: dict[str, FloatArray] = {}
    for name, given in results.items():
        if not isinstance(name, str) or not name or name in parameters:
            raise QuadROMError(f"A result is named {name!r}. Give a text that no parameter has.")
        try:
            found[name] = values = np.array(given, np.float64)
        except (TypeError, ValueError):
            values = np.zeros(0)
        if values.shape != (count,) or not np.isfinite(values).all():
            raise QuadROMError(f"The result {name!r} needs {count} finite numbers, one a snapshot.")
    return found
