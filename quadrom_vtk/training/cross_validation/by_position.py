"""Held-out errors on each run's own mesh, so that they include the shape's and the sampling's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES, Mesh
from quadrom_vtk.geometry.sites import sites_on
from quadrom_vtk.rom.accuracy.scoring import denominators, read_own, squared_norms, volume_weights
from quadrom_vtk.rom.placement import Placement, place_in_shape
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod.compression import Compressed, norms_of
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.shape import Shapes

# Searches are kept for the next field until they hold this many places.
_MOST_KEPT = 2_000_000


class ByPosition:
    """Scores fits of a study whose `shapes` differ."""

    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self._kept: dict[tuple[bytes, int, tuple[str, ...], str], Placement] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}}

    def errors(
        self, fits: Sequence[Fit], located: Sequence[Compressed], held: IntArray, weights: Any
    ) -> Iterator[FloatArray]:
        """At each scored snapshot: the errors of the first fit at each location, then the others'.

        `weights` has each fit's for those snapshots.
        """
        rows, (data, *twins) = self.shapes.scored(held), located
        at_vertices = [Scorer(data).fields(*pair) for pair in zip(fits, weights, strict=True)]
        fields = {one.snapshots.at: [Scorer(one).fields(fits[0], weights[0])] for one in twins}
        kind, fields[VERTICES] = tuple(fields), at_vertices
        for place, (row, mesh) in enumerate(zip(rows, self.shapes.predicted(held), strict=True)):
            own, errors = self.shapes.study.own_mesh(row), []
            for one in located:
                at = one.snapshots.at
                key = held.tobytes(), row, (VERTICES,) if at == VERTICES else kind, at
                there = self._kept.get(key) or self._placement(mesh, own, key)
                parts = [[field[place] for field in fields[source]] for source in there.sources]
                predicted = there.carry(np.concatenate(parts, axis=1), 2, np.float64)
                errors.append(_relative(predicted, one, own, row))
            yield np.concatenate([errors[0][:1], *errors[1:], errors[0][1:]])

    def _placement(
        self, mesh: Mesh, own: Mesh, key: tuple[bytes, int, tuple[str, ...], str]
    ) -> Placement:
        placement = place_in_shape(mesh, sites_on(own, key[3]), key[2], "nearest")
        if sum(len(one.valid) for one in (placement, *self._kept.values())) <= _MOST_KEPT:
            self._kept[key] = placement
        return placement


def _relative(predicted: FloatArray, data: Compressed, own: Mesh, row: int) -> FloatArray:
    """The errors of some predictions (K, n, C) of one snapshot."""
    of = data.snapshots
    truth = read_own(of.study, row, of.name, of.magnitude, of.at)
    scale = 1.0 if of.volumes is None else np.sqrt(volume_weights(own, of.at))[:, None]
    norm = denominators(np.sqrt(squared_norms(truth[None] * scale)), norms_of(data.coordinates)[1])
    return np.maximum(np.sqrt(squared_norms((predicted - truth) * scale)) / norm, data.resolution)
