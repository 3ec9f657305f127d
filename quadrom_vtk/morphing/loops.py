"""The boundary of a plane mesh, laid on another's."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.morphing.chains import Chain, signed_area, traced
from quadrom_vtk.morphing.curves import laid
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.morphing.mismatch import Mismatch, normalised, paired


class Loops:
    """The closed curves of a hull of edges, all anticlockwise."""

    def __init__(self, hull: Hull) -> None:
        self.hull, self._chains, self._edges = hull, list[Chain](), list[IntArray]()
        for vertices, edges, closed in traced(hull.faces.connectivity.reshape(-1, 2), hull.parts):
            if not closed:
                raise Mismatch("or {reference} has a boundary that touches itself")
            chain = Chain(vertices, hull.points[vertices, :2], hull.labels[edges], True)
            turned = signed_area(chain.points) < 0
            self._chains.append(chain.reversed() if turned else chain)
            self._edges.append(edges[::-1] if turned else edges)

    @cached_property
    def regions(self) -> IntArray:
        """(faces,) a number for each stretch between corners."""
        regions = np.zeros(len(self.hull.labels), np.int64)
        for chain, edges in zip(self._chains, self._edges, strict=True):
            stretches = np.searchsorted(chain.corners, np.arange(len(edges)), "right")
            regions[edges] = regions.max() + 1 + stretches % max(len(chain.corners), 1)
        return regions

    @cached_property
    def sharp(self) -> BoolArray:
        """(n,) the corners that jut into the domain."""
        sharp = np.zeros(len(self.hull.points), bool)
        for chain, edges in zip(self._chains, self._edges, strict=True):
            side = -1 if self.hull.outer[self.hull.parts[edges[0]]] else 1
            sharp[chain.vertices[:-1]] = chain.kinks & (side * chain.turns > np.radians(30))
        return sharp

    def onto(self, hull: Hull) -> tuple[FloatArray, FloatArray]:
        """Where the vertices go (n, 3): on the other's smooth curves, and on its edges."""
        other = Loops(hull)
        (traits, kinds), (their_traits, their_kinds) = self._traits(), other._traits()
        partners = paired(traits, their_traits, kinds, their_kinds)
        if partners is None:
            raise Mismatch("has its patches on other parts of the boundary than {reference}")
        places = np.zeros((2, *self.hull.points.shape))
        for chain, partner in zip(self._chains, partners, strict=True):
            places[:, chain.vertices, :2] = laid(chain, other._chains[partner])
        return places[0], places[1]

    def _traits(self) -> tuple[FloatArray, list[tuple[bool, frozenset[int]]]]:
        hull, chains = self.hull, self._chains
        places = normalised(np.array([chain.centre for chain in chains]), hull.points[:, :2])
        sizes = np.log([chain.arcs[-1] for chain in chains]) / 10
        outer = (bool(hull.outer[hull.parts[edges[0]]]) for edges in self._edges)
        kinds = zip(outer, (frozenset(chain.labels.tolist()) for chain in chains), strict=True)
        return np.column_stack([places, sizes]), list(kinds)
