"""A study whose vertices go with the fronts, and take each run's values there."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.measures import centroids
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES, Mesh
from quadrom_vtk.geometry.watch import Corners
from quadrom_vtk.rom.accuracy.scoring import read_own
from quadrom_vtk.rom.networks import by_point
from quadrom_vtk.study.store import POINTS, Key
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.derived import DerivedStudy, room
from quadrom_vtk.transfer.carry import Transfer
from quadrom_vtk.transfer.from_cells import CellTransfer
from quadrom_vtk.transfer.from_faces import FaceTransfer

# Snapshots of one mesh are located together, up to so many of them and so many places.
_TOGETHER, _PLACES = 6, 200_000


def aligned_study(
    study: Study, moved: Callable[[int], FloatArray], locations: Mapping[str, tuple[str, ...]]
) -> DerivedStudy:
    """Those fields at those locations, with the study's mesh `moved` (N, 3) for each snapshot.

    If the study's shape changes, the vertices go on from there into each snapshot's.
    """
    mesh, corners = study.geometry, Corners(study.geometry) if study.moves else None
    arrays = {
        Key(name, at): room(len(study), mesh.count(at), study.components(name))
        for name, own in locations.items()
        for at in own
    }
    points = room(len(study), *mesh.points.shape)
    step = 1 if study.remeshed else int(np.clip(_PLACES // len(mesh.points), 1, _TOGETHER))
    for rows in np.array_split(np.arange(len(study)), -(-len(study) // step)):
        points[rows] = places = np.array([moved(row) for row in rows])
        sampler = _Sampler(mesh, [replace(mesh, points=own) for own in places])
        if corners:
            shapes = np.array([study.moved_mesh(row).points for row in rows])
            shaped = places + sampler.carried(shapes - mesh.points, VERTICES, False, 1)
            points[rows] = [_sound(corners, *pair) for pair in zip(shaped, shapes, strict=True)]
        if study.remeshed:  # Its own values have not been sampled once already.
            sampler = _Sampler(study.own_mesh(rows[0]), [replace(mesh, points=points[rows[0]])])
        for (name, at, _), values in arrays.items():
            sources = (CELLS, FACES) if at == CELLS and FACES in locations[name] else (at,)
            known = [np.vstack([read_own(study, r, name, False, k) for k in sources]) for r in rows]
            values[rows] = sampler.carried(np.array(known), at, len(sources) > 1, 2)
    return DerivedStudy.of(study, np.arange(len(study)), arrays | {POINTS: points}, sampled=True)


def _sound(corners: Corners, points: FloatArray, otherwise: FloatArray) -> FloatArray:
    mended = corners.mended(points) if len(corners.crushed([points], 0.01)) else points
    return otherwise if mended is None else mended


class _Sampler:
    """Takes K fields of the mesh `source`, each to the places of its own of K `targets`."""

    def __init__(self, source: Mesh, targets: Sequence[Mesh]) -> None:
        self._source, self._targets = source, targets
        self._transfers: dict[tuple[str, bool], Transfer | CellTransfer | FaceTransfer] = {}

    def carried(self, values: FloatArray, at: str, with_faces: bool, order: int) -> FloatArray:
        """(K, m, C) -> (K, n, C)."""
        if (at, with_faces) not in self._transfers:
            self._transfers[at, with_faces] = self._transfer(at, with_faces)
        count, every = len(values), self._transfers[at, with_faces].carry(by_point(values), order)
        return np.einsum("nkkc->knc", every.reshape(-1, count, count, values.shape[2]))

    def _transfer(self, at: str, with_faces: bool) -> Transfer | CellTransfer | FaceTransfer:
        points = np.stack([_places(mesh, at) for mesh in self._targets], axis=1).reshape(-1, 3)
        if at == VERTICES:
            return Transfer(self._source, points, "nearest")
        if at == CELLS:
            return CellTransfer(self._source, points, "nearest", with_faces)
        count, patches = len(self._targets), self._targets[0].patches.slices().items()
        rows = {name: slice(own.start * count, own.stop * count) for name, own in patches}
        return FaceTransfer(self._source, points, rows)


def _places(mesh: Mesh, at: str) -> FloatArray:
    if at == VERTICES:
        return mesh.points
    return centroids(mesh if at == CELLS else face_mesh(mesh.points, mesh.patches))
