"""From values in cells, or on faces, to the vertices between them.

The weights are the nearest to a plain mean that are exact for linear fields, so on a uniform mesh
they are that mean. Across a boundary nothing is extrapolated.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh

#: Part of the stamps of the runs that it averages. Change it with the rule, to read them again.
AVERAGING_RULE = "exact for linear fields"
# A direction is along the boundary if the mean square of its cosine with the faces is above this.
_ALONG = 0.95
# A vertex is in the middle of its rows if it is off by less than both these shares: of the largest
# coordinate, which is what six digits lose, and of the distance to them.
_ROUNDING, _NEGLIGIBLE = 4e-6, 1e-3
# Weights whose sizes sum to more than this would amplify noise, and give way to the mean.
_MOST = 3
_AT_ONCE = 100_000


class _Group(NamedTuple):
    """n vertices that each have k `rows` (k, n). No `weights` (k, n) stands for the mean."""

    rows: IntArray
    weights: FloatArray | None


class Averaging:
    """Each of `vertices` takes part of its item of `rows`, which are values at the `centres`.

    `skin` has the faces or edges along which a vertex on them interpolates.
    """

    def __init__(
        self,
        points: FloatArray,
        centres: FloatArray,
        vertices: IntArray,
        rows: IntArray,
        skin: Mesh,
    ) -> None:
        self._groups, done = list[_Group](), 1
        # Where each vertex is among the groups' results. These follow a zero, for unused vertices.
        self._places = np.zeros(len(points), np.intp)
        rows, counts = (
            rows[np.argsort(vertices, kind="stable")],
            np.bincount(vertices, None, len(points)),
        )
        starts, rounding = np.cumsum(counts) - counts, _ROUNDING * np.abs(points).max()
        on_skin, tangents = _tangents(skin)
        for count in np.unique(counts[counts > 0]):
            every = np.flatnonzero(counts == count)
            for own in np.array_split(every, len(every) // _AT_ONCE + 1):
                table = rows[starts[own] + np.arange(count)[:, None]]
                offsets, bound = centres[table] - points[own], np.flatnonzero(on_skin[own] >= 0)
                offsets[:, bound] = np.einsum(
                    "nij,knj->kni", tangents[on_skin[own[bound]]], offsets[:, bound]
                )
                self._groups.append(_Group(table, _weights(offsets, rounding)))
                self._places[own] = done + np.arange(len(own))
                done += len(own)

    def __call__(self, values: FloatArray) -> FloatArray:
        """(rows, C) -> (N, C). Each result is within the values that it comes from."""
        results = [np.zeros((1, values.shape[1]))]
        with np.errstate(invalid="ignore", over="ignore"):  # a run that diverged
            for rows, weights in self._groups:
                own = values.take(rows, axis=0)
                if weights is None:
                    results.append(own.sum(axis=0) / len(rows))
                else:
                    mean = np.einsum("kn,knc->nc", weights, own)
                    results.append(mean.clip(own.min(axis=0), own.max(axis=0)))
        return np.concatenate(results).take(self._places, axis=0)


def _weights(offsets: FloatArray, rounding: float) -> FloatArray | None:
    """(k, n, 3) from each vertex to its rows -> (k, n), or None if all are in the middle."""
    mean = offsets.mean(axis=0)
    sizes = np.sqrt((offsets**2).sum(axis=2).mean(axis=0))
    off = np.flatnonzero(np.linalg.norm(mean, axis=1) > np.minimum(rounding, _NEGLIGIBLE * sizes))
    if not len(off) or len(offsets) < 2:
        return None
    spread = offsets[:, off] - mean[off]
    moments = np.einsum("kni,knj->nij", spread, spread)
    slopes = np.einsum("nij,nj->ni", np.linalg.pinv(moments, 1e-12, hermitian=True), mean[off])
    exact = 1 / len(offsets) - np.einsum("kni,ni->kn", spread, slopes)
    weights, sound = np.full(offsets.shape[:2], 1 / len(offsets)), np.abs(exact).sum(axis=0) < _MOST
    weights[:, off[sound]] = exact[:, sound] / exact[:, sound].sum(axis=0)
    return weights


def _tangents(skin: Mesh) -> tuple[IntArray, FloatArray]:
    """Each vertex's place among the skin's, or -1; and the projectors (n, 3, 3) along it."""
    used, places = np.unique(skin.connectivity, return_inverse=True)
    on_skin, sizes = np.full(len(skin.points), -1), np.diff(skin.offsets)
    on_skin[used] = np.arange(len(used))
    if not len(used):
        return on_skin, np.zeros((0, 3, 3))
    owners, starts = np.repeat(np.arange(len(sizes)), sizes), skin.offsets[:-1]
    spokes = skin.points[skin.connectivity] - skin.points[skin.connectivity[starts]][owners]
    # The spoke after a face's last is the next face's first, which is zero like its own.
    normals = np.add.reduceat(np.cross(spokes, np.roll(spokes, -1, axis=0)), starts)
    ways = np.where(sizes[:, None] > 2, normals, np.add.reduceat(spokes, starts))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True) + np.finfo(float).tiny
    along = ways[:, :, None] * ways[:, None]
    along = np.where(sizes[:, None, None] > 2, np.eye(3) - along, along).reshape(-1, 9)
    means = np.column_stack([np.bincount(places, column[owners]) for column in along.T])
    shares, axes = np.linalg.eigh((means / np.bincount(places)[:, None]).reshape(-1, 3, 3))
    return on_skin, (axes * (shares > _ALONG)[:, None]) @ axes.swapaxes(1, 2)
