"""What ``quadrom info`` says of a study."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.study.study import Study


def describe_study(study: Study) -> dict[str, Any]:
    """A JSON-ready summary. It reads, and so checks, every snapshot, one at a time."""
    if study.time_parameter is not None:
        times = set(study.parameters[study.time_parameter].tolist())
    else:
        read_at = [study._origins[row][0] for row in study._rows] if study._origins else []
        times = {time for time in read_at if time is not None}
    points, patches = study.geometry.points, study.geometry.patches
    return {
        "kind": "study",
        "snapshots": len(study),
        "runs": len(np.unique(study.runs)),
        "vertices": len(points),
        "cells": len(study.geometry.cell_types),
        "bounds": np.column_stack([points.min(axis=0), points.max(axis=0)]).tolist(),
        "parameters": {
            name: {"range": [float(values.min()), float(values.max())]}
            for name, values in study.parameters.items()
        },
        "results": {
            name: {"range": [float(values.min()), float(values.max())]}
            for name, values in study.results.items()
        },
        "time_parameter": study.time_parameter,
        "times": sorted(times),
        "region": study.region,
        "shapes": _describe_shapes(study),
        "patches": dict(zip(patches.names, np.diff(patches.starts).tolist(), strict=True)),
        "fields": {name: _describe_field(study, name) for name in study.field_names},
        "skipped": dict(study.skipped),
    }


def _describe_shapes(study: Study) -> dict[str, Any] | None:
    if not study.moves:
        return None
    moves = (study[row].points()[0] - study.geometry.points for row in range(len(study)))
    farthest = max(float(np.linalg.norm(move, axis=1).max()) for move in moves)
    for row in range(len(study) * study.remeshed):
        study.own_mesh(row)
    return {"reference": study.reference, "remeshed": study.remeshed, "largest_move": farthest}


def _describe_field(study: Study, name: str) -> dict[str, Any]:
    """A scalar's range, or that of a vector's or tensor's magnitude, over the vertices."""
    low, high = np.inf, -np.inf
    for row, at in itertools.product(range(len(study)), study.locations(name)):
        values = study[row].snapshots(name, at=at)[0]
        if study.remeshed:
            study.own_values(row, name, at)
        if at != VERTICES:
            continue
        if values.ndim > 1:
            values = np.linalg.norm(values, axis=1)
        low, high = min(low, values.min()), max(high, values.max())
    return {
        "components": study.components(name),
        "range": [float(low), float(high)],
        "locations": list(study.locations(name)),
    }
