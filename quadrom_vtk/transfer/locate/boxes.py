"""A tree of bounding boxes, searched for many points at once."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.transfer.locate.inversion import dot

_BRANCHES = 4
_MOST_PAIRS = 100_000
_BITS = 20
# Ten bits, each followed by two zeros.
_SPREAD = (np.arange(1024)[:, None] >> np.arange(10) & 1) @ 8 ** np.arange(10, dtype=np.int64)


def chunks(count: int, size: int = 8192) -> Iterator[slice]:
    """Slices of a length whose temporary arrays stay in the processor's cache."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def run_starts(rows: IntArray) -> IntArray:
    """Where each run of equal numbers starts."""
    return np.flatnonzero(np.diff(rows, prepend=-1))


def run_minima(values: FloatArray, rows: IntArray) -> FloatArray:
    """Each value replaced by the least in its run of equal `rows`."""
    starts = run_starts(rows)
    return np.minimum.reduceat(values, starts).repeat(np.diff(starts, append=len(rows)))


class BoxTree:
    """Items, each some of the `points` (space, N), in order along a Z-curve.

    `items` is a list of arrays (corners, m), numbered through.
    """

    def __init__(self, points: FloatArray, items: list[IntArray]) -> None:
        self._points, self._items = points, items
        centres = self._over_corners(np.add) / np.concatenate(
            [np.full(nodes.shape[1], len(nodes)) for nodes in items]
        )
        self._low, self._high = centres.min(axis=1)[:, None], centres.max(axis=1)[:, None]
        codes = np.concatenate([self._codes(centres[:, part]) for part in chunks(centres.shape[1])])
        self._order = np.argsort(codes)
        self._sorted_codes = codes[self._order]

    def _over_corners(self, combine: np.ufunc) -> FloatArray:
        return np.hstack([
            combine.reduce(self._points.take(nodes[:, part], axis=1), axis=1)
            for nodes in self._items
            for part in chunks(nodes.shape[1])
        ])  # fmt: skip

    def _codes(self, points: FloatArray) -> IntArray:
        width = (self._high - self._low).max() or 1.0
        inside = (np.clip(points, self._low, self._high) - self._low) / width
        digits = (inside * (2**_BITS - 1)).astype(np.int64)
        spread = _SPREAD.take(digits & 1023) | _SPREAD.take(digits >> 10) << 30
        return np.bitwise_or.reduce(spread << np.arange(len(points))[:, None], axis=0)

    def guess(self, points: FloatArray) -> IntArray:
        """An item (n,) close to each of the points (space, n)."""
        codes, known = self._codes(points), self._sorted_codes
        after = np.minimum(np.searchsorted(known, codes), len(known) - 1)
        before = np.maximum(after - 1, 0)
        return self._order[np.where(known[before] ^ codes < known[after] ^ codes, before, after)]

    @cached_property
    def _levels(self) -> list[tuple[FloatArray, FloatArray, FloatArray]]:
        """From the root down: each box's low and high corner, and a point of an item in it."""
        first = np.concatenate([nodes[0] for nodes in self._items])[self._order]
        low, high = (self._over_corners(f).take(self._order, 1) for f in (np.minimum, np.maximum))
        levels = [(low, high, self._points.take(first, axis=1))]
        while levels[0][0].shape[1] > 1:
            low, high, sample = levels[0]
            starts = np.arange(0, low.shape[1], _BRANCHES)
            low, high = np.minimum.reduceat(low, starts, 1), np.maximum.reduceat(high, starts, 1)
            middles = np.minimum(starts + _BRANCHES // 2, sample.shape[1] - 1)
            levels.insert(0, (low, high, sample.take(middles, axis=1)))
        return levels

    def near(self, points: FloatArray, radius: float) -> Iterator[tuple[IntArray, IntArray]]:
        """Pairs of a point's number and an item that may be the nearest to it within `radius`.

        They come in batches of bounded size, sorted by point, each point in one batch.
        """
        count = points.shape[1]
        pending = [(0, np.arange(count), np.zeros(count, np.int64))] if count else []
        while pending:
            level, rows, boxes = pending.pop()
            if len(rows) > _MOST_PAIRS and rows[0] < rows[-1]:
                half = np.searchsorted(rows, (rows[0] + rows[-1]) // 2, side="right")
                pending += [(level, rows[:half], boxes[:half]), (level, rows[half:], boxes[half:])]
                continue
            kept = self._within(level, points.take(rows, axis=1), rows, boxes, radius)
            if len(kept) and level == len(self._levels) - 1:
                yield rows[kept], self._order[boxes[kept]]
            elif len(kept):
                children = (boxes[kept, None] * _BRANCHES + np.arange(_BRANCHES)).ravel()
                exist = children < self._levels[level + 1][0].shape[1]
                pending.append((level + 1, rows[kept].repeat(_BRANCHES)[exist], children[exist]))

    def _within(
        self, level: int, points: FloatArray, rows: IntArray, boxes: IntArray, radius: float
    ) -> IntArray:
        low, high, sample = self._levels[level]
        low, high = low.take(boxes, axis=1), high.take(boxes, axis=1)
        if not radius:
            return np.flatnonzero(((low <= points) & (points <= high)).all(axis=0))
        gaps = np.minimum(np.maximum(points, low, out=low), high, out=high) - points
        reach = sample.take(boxes, axis=1) - points
        enough = np.minimum(run_minima(dot(reach, reach), rows) * (1 + 1e-12), radius**2)
        return np.flatnonzero(dot(gaps, gaps) <= enough)
