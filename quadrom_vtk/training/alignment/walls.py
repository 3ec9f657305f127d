"""What keeps the domain: vertices slide along its walls and edges, and its corners stay."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.core import Core
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.outline import outline, some_faces
from quadrom_vtk.morphing.chains import Chain, traced
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.morphing.skeleton import ANGLES, Edges
from quadrom_vtk.transfer.locate.projection import Projection

# A wall halves the motion across it at about this share of the mesh's size, and is not felt beyond
# so many times that.
_LENGTH, _REACH = 0.1, 4
# The smaller walls beyond this number stay where they are, as the steps of a staircase must.
_MOST = 200
_LINE, _SHARP = 3, np.radians(50)


class _Wall(NamedTuple):
    """Smooth `faces` or edges. Each of its `vertices` has the projector `across` it (n, 3, 3).

    It stands for the wall within its `sizes`. Corners have no faces.
    """

    vertices: IntArray
    across: FloatArray
    sizes: FloatArray
    faces: Mesh | None = None


class Walls:
    """Those of a mesh. All places are along its core's axes."""

    def __init__(self, mesh: Mesh, core: Core) -> None:
        self._space = len(core.axes)
        self._points = np.pad(core.local, ((0, 0), (0, 3 - self._space)))
        # The bulk of the vertices gives the size, since a far field may be a hundred times larger.
        spans = np.ptp(np.quantile(core.local, [0.1, 0.9], axis=0), axis=0) / 0.8
        spans = np.maximum(np.sort(spans)[::-1][: core.dimension], 0.2 * spans.max())
        self._length = _LENGTH * float(np.exp(np.log(spans).mean()))
        found = sorted(_walls(mesh, core), key=lambda wall: -len(wall.vertices))
        sliding = [wall for wall in found if wall.faces][:_MOST]
        kept = set(map(id, sliding))
        fixed = [np.zeros(0, np.int64), *(w.vertices for w in found if id(w) not in kept)]
        self._walls = [*sliding, _corners(np.unique(np.concatenate(fixed)))]
        self._curved = [
            (wall.vertices, Projection(wall.faces))
            for wall in sorted(sliding, key=lambda wall: np.trace(wall.across[0]).round())
            if wall.faces and np.ptp(wall.across, axis=0).max() > 1e-3
        ]
        self._followers = self._following() if self._curved else None

    def freedom(self) -> FloatArray:
        """(N, space, space) what turns any smooth displacement into one along the walls."""
        stiffness, reach = np.tile(np.eye(3), (len(self._points), 1, 1)), _REACH * self._length
        for wall in (wall for wall in self._walls if len(wall.vertices)):
            own = self._points[wall.vertices]
            far = reach + wall.sizes.max()
            box = (self._points >= own.min(axis=0) - far) & (self._points <= own.max(axis=0) + far)
            rows = np.flatnonzero(box.all(axis=1))
            nearest = KDTree(own).query(self._points[rows])[1]
            ways, across = self._points[rows] - own[nearest], wall.across[nearest]
            off = np.einsum("nij,nj->ni", across, ways)
            beyond = np.maximum(np.linalg.norm(ways - off, axis=1) - wall.sizes[nearest], 0)
            gaps = np.hypot(np.linalg.norm(off, axis=1), beyond) / self._length
            weights = np.maximum(1 - gaps / _REACH, 0) ** 2 / (gaps + 1e-10)
            stiffness[rows] += weights[:, None, None] * across
        return np.linalg.inv(stiffness[:, : self._space, : self._space])

    def returned(self, points: FloatArray) -> FloatArray:
        """Vertices (N, space) that left a curved wall on a tangent go back, with those near."""
        if self._followers is None:
            return points
        start = np.pad(points, ((0, 0), (0, 3 - self._space)))
        moved = start.copy()
        for vertices, project in self._curved:
            moved[vertices] += project(moved[vertices])[0]
        rows, leaders, shares = self._followers
        moved[rows] += np.einsum("nk,nkj->nj", shares, (moved - start)[leaders])
        return moved[:, : self._space]

    def _following(self) -> tuple[IntArray, IntArray, FloatArray]:
        """The inner vertices, a few on the walls for each, and their shares in its motion."""
        outer = np.unique(np.concatenate([wall.vertices for wall in self._walls]))
        rows = np.setdiff1d(np.arange(len(self._points)), outer)
        gaps, nearest = KDTree(self._points[outer]).query(self._points[rows], min(6, len(outer)))
        gaps = gaps / (_REACH * self._length) + 1e-12
        shares = gaps**-2 / (gaps**-2).sum(axis=1, keepdims=True)
        return rows, outer[nearest], shares * np.maximum(1 - gaps[:, :1], 0) ** 2


def _walls(mesh: Mesh, core: Core) -> Iterator[_Wall]:
    if core.dimension == 1:
        yield _corners(np.unique(outline(core).connectivity))
        return
    hull = Hull.of(mesh, core, core.axes, core.is_hollow)
    if len(core.axes) == 2:
        for vertices, edges, closed in traced(hull.faces.connectivity.reshape(-1, 2), hull.labels):
            chain = Chain(vertices, hull.points[vertices], hull.labels[edges], closed)
            yield from _stretches(chain, hull.vertices)
        return
    skeleton = Edges(hull).skeleton(ANGLES[0])
    for chain, _ in skeleton.curves:
        yield from _stretches(chain, hull.vertices)
    areas, lengths = hull.areas(hull.points), hull.lengths(hull.points)
    products = areas[:, :, None] * areas[:, None]
    products /= np.linalg.norm(areas, axis=1)[:, None, None] + np.finfo(float).tiny
    for region in range(skeleton.regions.max() + 1):
        chosen = skeleton.regions == region
        faces = some_faces(hull.faces, chosen)
        vertices, places = np.unique(faces.connectivity, return_inverse=True)
        owners = hull.owners[chosen[hull.owners]]
        yield _wall(hull.vertices[vertices], places, products[owners], lengths[owners], faces, 1)


def _stretches(chain: Chain, numbers: IntArray) -> Iterator[_Wall]:
    """A curve's corners, and its smooth parts between them. `numbers` has the core's vertices."""
    count, vertices = len(chain.labels), numbers[chain.vertices]
    ends = [] if chain.closed else [0, count]
    sharp = np.flatnonzero(np.abs(chain.turns) > _SHARP)
    yield _corners(vertices[[*ends, *chain.corners, *sharp]])
    parts = np.searchsorted(chain.corners, np.arange(count), "right")
    parts = parts % max(len(chain.corners), 1) if chain.closed else parts
    products, lengths = chain.tangents[:, :, None] * chain.tangents[:, None], np.diff(chain.arcs)
    for edges in (np.flatnonzero(parts == part) for part in np.unique(parts)):
        items, owners = np.column_stack([edges, edges + 1]).ravel(), edges.repeat(2)
        offsets, kinds = 2 * np.arange(len(edges) + 1), np.full(len(edges), _LINE, np.uint8)
        own, places = np.unique(vertices[items], return_inverse=True)
        faces = Mesh(chain.points, items, offsets, kinds)
        yield _wall(own, places, products[owners], lengths[owners], faces, 2)


def _wall(
    vertices: IntArray,
    places: IntArray,
    products: FloatArray,
    lengths: FloatArray,
    faces: Mesh,
    directions: int,
) -> _Wall:
    """From the outer `products` of its faces' normals or, with two `directions`, of tangents."""
    sums, sizes = np.zeros((len(vertices), 3, 3)), np.zeros(len(vertices))
    np.add.at(sums, places, products)
    np.maximum.at(sizes, places, lengths)
    units = np.linalg.eigh(sums)[1][:, :, -1]
    along = units[:, :, None] * units[:, None]
    return _Wall(vertices, along if directions == 1 else np.eye(3) - along, sizes, faces)


def _corners(vertices: IntArray) -> _Wall:
    across = np.broadcast_to(np.eye(3), (len(vertices), 3, 3))
    return _Wall(vertices, across, np.zeros(len(vertices)))
