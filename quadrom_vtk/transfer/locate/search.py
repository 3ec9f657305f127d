"""Finds the element that holds each point.

VTK's probe is not used: it takes longer than all of this, gives no weights, and its tolerances
depend on the cell's type and proportions.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.threads import threaded
from quadrom_vtk.transfer.locate.boxes import chunks
from quadrom_vtk.transfer.locate.domain import NOWHERE, Domain
from quadrom_vtk.transfer.locate.inversion import dot
from quadrom_vtk.transfer.locate.skin import Skin

_INSIDE = 1 + 1e-9
_FARTHEST_EXTRAPOLATION = 1.5
_WALK_STEPS = 24

# For each element, where the points are so many that it pays to locate these first.
_BINS = 16


class PointSearch:
    """Where `points` (space, n) are in `domain`: their `elements` (n,) and parametric `coordinates`
    (dimension, n), and whether they are `valid`, that is inside or within `tolerance` of it.

    With `nearest`, points outside are moved, in place, to the nearest place in the domain.
    Otherwise, or if they are not finite, their element is NOWHERE. Those that are outside by no
    more than `margin` are moved in any case, and are valid.
    """

    def __init__(
        self, domain: Domain, points: FloatArray, tolerance: float, nearest: bool, margin: float = 0
    ) -> None:
        self._domain, self._tolerance, self.points = domain, tolerance, points
        self.elements = np.full(points.shape[1], NOWHERE)
        self.coordinates = np.zeros((domain.dimension, points.shape[1]))
        low, high = domain.points.min(axis=1)[:, None], domain.points.max(axis=1)[:, None]
        boxed = np.flatnonzero(((low <= points) & (points <= high)).all(axis=0))
        self._guess: Callable[[FloatArray], IntArray] = lambda some: domain.tree.guess(some)
        if len(boxed) > 4 * _BINS * domain.starts[-1] > 0 and not domain.is_hollow:
            self._guess = _by_bins(domain, low, high, tolerance)
        if domain.dimension:
            threaded(lambda part: self._walk(boxed[part]), chunks(len(boxed), 16384))
        if not domain.is_hollow:
            self._search(boxed[self.elements[boxed] == NOWHERE])
        self.valid = self.elements != NOWHERE
        rest = np.flatnonzero(~self.valid & np.isfinite(points).all(axis=0))
        if len(rest):
            self._approach(rest, nearest, margin)

    def _try(self, rows: IntArray, elements: IntArray) -> tuple[FloatArray, FloatArray]:
        """Settle the points that these elements hold. Returns the faces' weights and maxima."""
        points = self.points.take(rows, axis=1)
        coordinates, faces = self._domain.coordinates(elements, points)
        worst = faces.max(axis=0)
        held = np.flatnonzero(worst <= _INSIDE)
        if self._domain.is_hollow:
            miss = self._domain.positions(elements[held], coordinates[:, held]) - points[:, held]
            held = held[dot(miss, miss) <= self._tolerance**2]
        settled = rows[held]
        self.elements[settled] = elements[held]
        for known, found in zip(self.coordinates, coordinates, strict=True):
            known[settled] = found[held]
        return faces, worst

    def _walk(self, rows: IntArray) -> None:
        """From a nearby element, step across the face that the point is farthest beyond."""
        neighbours = self._domain.neighbours
        elements = self._guess(self.points.take(rows, axis=1))
        for _ in range(_WALK_STEPS):
            faces, worst = self._try(rows, elements)
            going = np.flatnonzero(worst > _INSIDE)
            exits = faces.take(going, axis=1).argmax(axis=0)
            elements = neighbours.take(elements[going].astype(int) * neighbours.shape[1] + exits)
            rows, elements = rows[going[elements != NOWHERE]], elements[elements != NOWHERE]
            if not len(rows):
                break

    def _search(self, rows: IntArray) -> None:
        """Try every element whose box holds the point: a walk stops at holes and corners."""
        if len(rows):
            for found, elements in self._domain.tree.near(self.points.take(rows, axis=1), 0):
                for part in chunks(len(found)):
                    self._try(rows[found[part]], elements[part])

    def _approach(self, rows: IntArray, nearest: bool, margin: float) -> None:
        """Take the element behind the nearest piece of the boundary."""
        skin = Skin(self._domain)
        radius = np.inf if nearest else self._tolerance + skin.slack.max() + margin
        for found, facets, ways in skin.nearest(self.points.take(rows, axis=1), radius):
            beyond = np.sqrt(dot(ways, ways)) - self._tolerance - skin.slack[facets]
            close, self.valid[rows[found]] = beyond <= 0, beyond <= margin
            keep = (beyond <= margin) | nearest
            found, elements, ways = rows[found[keep]], skin.owners[facets[keep]], ways[:, keep]
            faces = self._place(found, elements)
            # Just outside, the element's own polynomial goes on, unless the element is thinner
            # than the gap.
            move = ~(close[keep] & (faces.max(axis=0) <= _FARTHEST_EXTRAPOLATION))
            self.points[:, found[move]] += ways[:, move]
            self._place(found[move], elements[move])

    def _place(self, rows: IntArray, elements: IntArray) -> FloatArray:
        coordinates, faces = self._domain.coordinates(elements, self.points[:, rows])
        # An element without volume has no coordinates. Its first corner stands for it.
        self.coordinates[:, rows] = np.where(faces.max(axis=0) < 10, coordinates, 0)
        self.elements[rows] = elements
        return faces


def _by_bins(
    domain: Domain, low: FloatArray, high: FloatArray, tolerance: float
) -> Callable[[FloatArray], IntArray]:
    """A guess that is mostly right: the element at the centre of each point's bin."""
    sides = np.maximum(high - low, 1e-3 * (high - low).max())
    size = (sides.prod() / (_BINS * domain.starts[-1])) ** (1 / len(sides))
    counts = np.maximum(np.minimum(sides / size, _BINS * domain.starts[-1]), 1).astype(int)
    centres = low + (np.indices(counts[:, 0]).reshape(len(sides), -1) + 0.5) * sides / counts
    if centres.shape[1] > 2 * _BINS * domain.starts[-1]:
        return domain.tree.guess
    found = PointSearch(domain, centres, tolerance, False).elements
    table = np.where(found == NOWHERE, domain.tree.guess(centres), found)

    def guess(points: FloatArray) -> IntArray:
        bins = np.minimum(((points - low) * (counts / sides)).astype(int), counts - 1)
        return table.take(np.ravel_multi_index(tuple(bins), tuple(counts[:, 0])))

    return guess
