"""How far a predicted shape is from the one that a solver had."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.rom.shape import ShapeError


class Gaps(NamedTuple):
    """The `distances` of predicted vertices from a run's shape, and the `largest` either way."""

    distances: FloatArray
    largest: float


def gaps_between(predicted: Mesh, true: Mesh, boundary: bool) -> Gaps:
    """Vertex by vertex, or else from each `boundary` vertex to the other's boundary."""
    if not boundary:
        distances = np.linalg.norm(predicted.points - true.points, axis=1)
        return Gaps(distances, float(distances.max()))
    from quadrom_vtk.geometry.core import core_of
    from quadrom_vtk.geometry.outline import compact, outline
    from quadrom_vtk.transfer.locate.projection import Projection

    ours, theirs = (compact(outline(core_of(mesh))) for mesh in (predicted, true))
    there, back = (
        np.linalg.norm(Projection(other)(one.points)[0], axis=1)
        for one, other in ((ours, theirs), (theirs, ours))
    )
    return Gaps(there, float(max(there.max(), back.max())))


def shape_error(gaps: Sequence[Gaps], runs: int, boundary: bool) -> ShapeError:
    """The figures of some snapshots."""
    largest = [float(one.distances.max()) for one in gaps]
    mean = float(np.mean([one.distances.mean() for one in gaps]))
    return ShapeError(runs, mean, float(np.mean(largest)), max(largest), boundary)
