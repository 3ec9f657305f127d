"""A solid's boundary, or a curved surface, laid on another: corners, then edges, then faces."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.outline import some_faces
from quadrom_vtk.morphing.curves import laid
from quadrom_vtk.morphing.firmness import firmness
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.morphing.mismatch import Mismatch, normalised, paired
from quadrom_vtk.morphing.regions import Region
from quadrom_vtk.morphing.skeleton import ANGLES, Edges, Skeleton, pair_off


class Surfaces:
    """A hull of polygons."""

    def __init__(self, hull: Hull) -> None:
        self.hull, self._edges = hull, Edges(hull)
        self._skeleton = cache(self._edges.skeleton)
        self._regions = cache(self._regions_of)

    @property
    def regions(self) -> IntArray:
        """(faces,) a number for each smooth region."""
        return self._skeleton(ANGLES[0]).regions

    @cached_property
    def sharp(self) -> BoolArray:
        """(n,) the vertices of the edges that jut into a solid."""
        edges, regions = self._edges, self.regions
        jutting = edges.concave & (edges.angles > ANGLES[1]) & (edges.faces[:, 1] >= 0)
        # On a coarse mesh of a smooth body, sharp edges end without bounding anything.
        jutting &= np.ptp(regions[edges.faces], axis=1) > 0
        return np.bincount(edges.ends[jutting].ravel(), minlength=len(self.hull.points)) > 0

    def onto(self, hull: Hull) -> tuple[FloatArray, FloatArray]:
        """Where the vertices go (n, 3): with those of curves on smooth ones, and on the faces."""
        edges = Edges(hull)
        (traits, kinds), (their_traits, their_kinds) = _parts(self._edges), _parts(edges)
        if sorted(kind[1] for kind in kinds) != sorted(kind[1] for kind in their_kinds):
            raise Mismatch("has another number of holes through it than {reference}")
        parts, skeleton = paired(traits, their_traits, kinds, their_kinds), cache(edges.skeleton)
        # An edge near the threshold may count as sharp in one of the two only.
        for ours, theirs in ((a, b) for a in ANGLES for b in dict.fromkeys((a, *ANGLES))):
            found = parts is not None and pair_off(self._skeleton(ours), skeleton(theirs), parts)
            if found:
                break
        else:
            raise Mismatch("has patches that meet otherwise than those of {reference}")
        places = np.tile(self.hull.points, (2, 1, 1))
        for chain, other in found[1]:
            places[:, chain.vertices] = laid(chain, other)
        held = _on_curves(self._skeleton(ours))
        for region, partner in zip(self._regions(ours), found[0], strict=True):
            faces = some_faces(hull.faces, skeleton(theirs).regions == partner)
            rows, inner = region.vertices, ~held[region.vertices]
            places[:, rows[inner]] = region.onto(faces, places[0, rows])[inner]
        return places[0], places[1]

    def _regions_of(self, angle: float) -> list[Region]:
        skeleton, hull = self._skeleton(angle), self.hull
        held, firm = _on_curves(skeleton), firmness(hull, self.sharp, hull.points)
        chosen = (skeleton.regions == number for number in range(skeleton.regions.max() + 1))
        return [Region(some_faces(hull.faces, faces), held, firm) for faces in chosen]


def _on_curves(skeleton: Skeleton) -> BoolArray:
    held = np.zeros(len(skeleton.edges.hull.points), bool)
    for chain, _ in skeleton.curves:
        held[chain.vertices] = True
    return held


def _parts(edges: Edges) -> tuple[FloatArray, list[tuple[bool, int, frozenset[int]]]]:
    """Each connected part's place and size; and whether it is outer, its genus and its patches."""
    hull, traits, kinds = edges.hull, [], []
    for part, outer in enumerate(hull.outer.tolist()):
        own = hull.parts == part
        sizes = edges.sizes[own]
        centre = normalised(sizes @ edges.centres[own] / sizes.sum(), hull.points)
        traits.append([*centre, np.log(sizes.sum()) / 20])
        euler = hull.touched(own).sum() - own[edges.faces[:, 0]].sum() + own.sum()
        # Where more than two faces meet at an edge, the count says nothing of holes.
        plain = not ((edges.angles > np.pi) & (edges.faces[:, 1] >= 0)).any()
        kinds.append((outer, int(euler) if plain else 2, frozenset(hull.labels[own].tolist())))
    return np.array(traits), kinds
