"""Held-out errors on each run's own mesh, so that they include the shape's and the sampling's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES, Mesh
from quadrom_vtk.geometry.sites import sites_on
from quadrom_vtk.rom.accuracy.scoring import denominators, read_own, squared_norms, volume_weights
from quadrom_vtk.rom.placement import Placement, place_in_shape
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod.compression import Compressed, norms_of
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.shape import Shapes

# Searches are kept for the next field until they hold this many places.
_MOST_KEPT = 2_000_000


class ByPosition:
    """Scores fits of a `study` against what the solver wrote, in the `shapes` that it has."""

    #: The folds, if they are not for each field to choose.
    folds: list[IntArray] | None = None

    def __init__(self, study: Study, shapes: Shapes | None) -> None:
        self.study, self.shapes = study, shapes
        self._kept: dict[tuple[bytes, int, tuple[str, ...], str], Placement] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}}

    def scored(self, held: IntArray) -> IntArray:
        """The snapshots of a fold to compare."""
        return self.shapes.scored(held) if self.shapes else held

    def for_fold(self, held: IntArray) -> ByPosition:
        """The same for the study that a training without the snapshots `held` would have made."""
        return self

    def added(self, located: Sequence[Compressed]) -> dict[str, FloatArray]:
        """By location, what going to some runs' own meshes adds, if the folds cannot show that."""
        return {}

    def errors(
        self, fits: Sequence[Fit], located: Sequence[Compressed], held: IntArray, weights: Any
    ) -> Iterator[FloatArray]:
        """At each scored snapshot: the errors of the first fit at each location, then the others'.

        `weights` has each fit's for those snapshots.
        """
        rows, (data, *twins) = self.scored(held), located
        at_vertices = [Scorer(data).fields(*pair) for pair in zip(fits, weights, strict=True)]
        fields = {one.snapshots.at: [Scorer(one).fields(fits[0], weights[0])] for one in twins}
        fields[VERTICES] = at_vertices
        meshes = self.shapes.predicted(held) if self.shapes else [self.study.geometry] * len(rows)
        for place, (row, mesh) in enumerate(zip(rows, meshes, strict=True)):
            own = {at: [field[place] for field in every] for at, every in fields.items()}
            yield self.compared(own, mesh, located, row, held)

    def compared(
        self,
        fields: Mapping[str, Sequence[FloatArray]],
        mesh: Mesh,
        located: Sequence[Compressed],
        row: int,
        held: IntArray,
    ) -> FloatArray:
        """Those errors at one snapshot, for some `fields` (n, C) at each location of `mesh`."""
        own, errors = self.study.own_mesh(row), []
        kind = tuple(at for at in fields if at != VERTICES)
        for one in located:
            at = one.snapshots.at
            key = held.tobytes(), row, (VERTICES,) if at == VERTICES else kind, at
            there = self._kept.get(key) or self._placement(mesh, own, key)
            values = np.concatenate([fields[source] for source in there.sources], axis=1)
            errors.append(self.relative(there.carry(values, 2, np.float64), one, own, row, held))
        return np.concatenate([errors[0][:1], *errors[1:], errors[0][1:]])

    def _placement(
        self, mesh: Mesh, own: Mesh, key: tuple[bytes, int, tuple[str, ...], str]
    ) -> Placement:
        if mesh is own:
            return Placement(mesh, key[3])
        placement = place_in_shape(mesh, sites_on(own, key[3]), key[2], "nearest")
        if sum(len(one.valid) for one in (placement, *self._kept.values())) <= _MOST_KEPT:
            self._kept[key] = placement
        return placement

    def relative(
        self, predicted: FloatArray, data: Compressed, own: Mesh, row: int, held: IntArray
    ) -> FloatArray:
        """The errors (K,) of some predictions (K, n, C) of one snapshot of the fold `held`."""
        of = data.snapshots
        truth = read_own(of.study, row, of.name, of.magnitude, of.at)
        return relative_errors(predicted, truth, data, volumes_on(own, data))


def volumes_on(own: Mesh, data: Compressed) -> FloatArray:
    """The weights (n,) of a run's own places."""
    of = data.snapshots
    return np.ones(own.count(of.at)) if of.volumes is None else volume_weights(own, of.at)


def relative_errors(
    predicted: FloatArray, truth: FloatArray, data: Compressed, volumes: FloatArray
) -> FloatArray:
    """(K, n, C) against (n, C) -> (K,)."""
    scale = np.sqrt(volumes)[:, None]
    norm = denominators(np.sqrt(squared_norms(truth[None] * scale)), norms_of(data.coordinates)[1])
    return np.maximum(np.sqrt(squared_norms((predicted - truth) * scale)) / norm, data.resolution)
