"""What a case holds, as plain data."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers import openfoam
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.guards import reading
from quadrom_vtk.readers.times import TimeSpec, select_time


def describe_case(
    path: PathLike, *, time: TimeSpec = "last", region: str | None = None
) -> dict[str, Any]:
    """The size, bounds, times, regions and fields of a case, ready for JSON.

    A case with several regions, none of them chosen, has each one's description in "by_region".
    """
    with reading(path):
        regions = openfoam.regions(Path(path)) if openfoam.is_case(Path(path)) else []
    facts = {"kind": "case", "path": str(path), "regions": regions, "region": region}
    if region is None and len(regions) > 1:
        each = {name: describe_case(path, time=time, region=name) for name in regions}
        return facts | {"by_region": each}
    source = open_case(path, region)
    moment = select_time(source, time, str(path))
    unreadable: dict[str, str] = {}
    try:
        solutions = [source.read(moment, None)]
    except QuadROMError:
        # One field may be damaged, or on another mesh. If all are, the mesh may still be read.
        solutions = []
        for name in source.field_names(moment):
            try:
                solutions.append(source.read(moment, [name]))
            except QuadROMError as error:
                unreadable[name] = str(error)
        solutions = solutions or [source.read(moment, [])]
    points = solutions[0].mesh.points
    return facts | {
        "vertices": len(points),
        "cells": len(solutions[0].mesh.cell_types),
        "bounds": np.column_stack([points.min(axis=0), points.max(axis=0)]).tolist(),
        "times": source.times(),
        "time": moment,
        "unreadable": unreadable,
        "fields": {
            name: _describe_field(values)
            for solution in solutions
            for name, values in solution.fields.items()
        },
    }


def _describe_field(values: FloatArray) -> dict[str, Any]:
    """The range is over the finite values, and of the magnitude if there are several components."""
    sizes = values if values.ndim == 1 else np.hypot.reduce(values, axis=1)
    finite = sizes[np.isfinite(sizes)]
    return {
        "components": 1 if values.ndim == 1 else values.shape[1],
        "range": [float(finite.min()), float(finite.max())] if len(finite) else None,
        "vertices": len(values),
        "not_finite": len(sizes) - len(finite),
    }
