"""Some snapshots on a grid that is fine where the mesh is, sharp and ever more blurred.

A search in the mesh at each step of the registration would cost a hundred times as much.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.core import Core
from quadrom_vtk.rom.accuracy.scoring import read_block
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.transfer.carry import Transfer

_KNOTS, _DRAWS = 16, 100_000
# This share of the grid's lines is spread evenly, whatever the mesh's grading.
_EVEN = 0.2
_NODES_A_CELL, _MOST_NODES, _MOST_VALUES = 1.5, 300_000, 2**25
# The most blurred images have at least this many nodes along their longest side.
_COARSEST = 8


class Grid:
    """Its lines along each axis follow the quantiles of the `cells` (m, corners, space)."""

    def __init__(self, cells: FloatArray, bounds: FloatArray, channels: int) -> None:
        random = np.random.default_rng(0)
        shares = random.dirichlet(np.ones(cells.shape[1]), _DRAWS)
        inside = np.einsum("mc,mcs->ms", shares, cells[np.arange(_DRAWS) % len(cells)])
        levels = np.linspace(0, 1, _KNOTS + 1)
        knots = np.vstack([bounds[0], np.quantile(inside, levels[1:-1], axis=0), bounds[1]])
        even = (knots - bounds[0]) / np.ptp(bounds, axis=0)
        self._knots = (knots + 1e-9 * np.outer(levels, np.ptp(bounds, axis=0))).T
        self._lines = ((1 - _EVEN) * levels[:, None] + _EVEN * even).T
        spans = np.ptp(self.indices(np.moveaxis(cells, 2, 0))[0], axis=2)
        # A cell of a surface has no extent across it, so the cells that have most count.
        counts = _NODES_A_CELL / np.maximum(np.quantile(spans, 0.6, axis=1), 1e-5)
        most = min(_MOST_NODES, _MOST_VALUES / channels)
        while (counts + 2).prod() > most:
            counts *= 0.95
        self.shape = tuple(int(count) + 2 for count in counts)
        self._lines = self._lines * (np.array(self.shape)[:, None] - 1)

    def indices(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Places (space, ...) counted in nodes, and the slope of that count along each axis."""
        places, slopes = np.empty_like(points), np.empty_like(points)
        for axis, (knots, lines) in enumerate(zip(self._knots, self._lines, strict=True)):
            pieces = np.searchsorted(knots[1:-1].astype(points.dtype), points[axis])
            rates = np.diff(lines) / np.diff(knots)
            slopes[axis] = rates.astype(points.dtype).take(pieces)
            starts = (lines[:-1] - rates * knots[:-1]).astype(points.dtype)
            places[axis] = starts.take(pieces) + slopes[axis] * points[axis]
        return places, slopes

    def rates(self, places: FloatArray) -> FloatArray:
        """Those slopes at places (space, n) that are counted in nodes."""
        axes = zip(places, self._lines, self._knots, strict=True)
        return self.indices(np.array([np.interp(*axis) for axis in axes]))[1]

    def nodes(self) -> FloatArray:
        """(nodes, space)."""
        axes = zip(self.shape, self._lines, self._knots, strict=True)
        lines = (np.interp(np.arange(count), *pairs) for count, *pairs in axes)
        return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(self.shape))


def pyramid(
    fields: Sequence[Snapshots], rows: IntArray, core: Core, origin: FloatArray, grid: Grid
) -> list[FloatArray]:
    """Images (components, rows, *shape), each with half the nodes of the last along every axis.

    The grid is along the core's axes, from `origin`. Outside the mesh they have the nearest value.
    """
    mesh, points = fields[0].study.geometry, origin + grid.nodes() @ core.axes
    near = _near(core, origin, grid) if core.is_hollow else np.ones(len(points), bool)
    transfer = Transfer(mesh, points[near], "nearest" if core.is_hollow else "nan")
    known = near.copy()
    known[near] = transfer.valid | core.is_hollow
    nearest = ndimage.distance_transform_edt(~known.reshape(grid.shape), None, False, True)
    sources = (np.cumsum(near) - 1)[np.ravel_multi_index(nearest, grid.shape)]
    images = np.empty((sum(one.components for one in fields), len(rows), *grid.shape), np.float32)
    for some in np.array_split(np.arange(len(rows)), -(-len(rows) // 4)):
        own = (replace(one, study=one.study[rows[some]]) for one in fields)
        values = np.dstack([read_block(f.study, f.name, f.magnitude, slice(None)) for f in own])
        if not some[0]:
            offsets = values[0].mean(axis=0)  # They would cost single precision its digits.
        columns = (values - offsets).transpose(1, 2, 0).reshape(values.shape[1], -1)
        carried = transfer.carry(columns, order=1, dtype=np.float32).T[:, sources]
        images[:, some] = carried.reshape(len(images), len(some), *grid.shape)
    levels: list[FloatArray] = [images]
    while max(levels[-1].shape[2:]) >= 2 * _COARSEST:
        levels.append(_halved(levels[-1]))
    return levels


def _near(core: Core, origin: FloatArray, grid: Grid) -> BoolArray:
    """The nodes within a few of a surface's vertices."""
    marks = np.zeros(grid.shape, bool)
    places = grid.indices(core.axes @ (core.mesh.points - origin).T)[0]
    marks[tuple(places.round().astype(int))] = True
    return ndimage.maximum_filter(marks, 5).ravel()


def _halved(images: FloatArray) -> FloatArray:
    for axis in range(2, images.ndim):
        count = images.shape[axis]
        kept = np.minimum(2 * np.arange(count // 2 + 1), count - 1)
        images = ndimage.gaussian_filter1d(images, 2, axis, mode="nearest", truncate=3)
        images = images.take(kept, axis)
    return images


def sampled(images: FloatArray, places: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Images (C, M, *shape), each at its own `places` (space, M, n), counted in nodes.

    Returns the values (C, M, n), and their slopes (space, C, M, n).
    """
    shape = images.shape[2:]
    strides = np.cumprod([1, *shape[::-1]])[::-1]
    starts, shares, within = np.arange(images.shape[1])[:, None] * strides[0], [], []
    for own, count, stride in zip(places, shape, strides[1:], strict=True):
        clipped = own.clip(0, count - 1)
        low = np.minimum(np.floor(clipped), count - 2)
        starts = starts + low.astype(np.intp) * stride
        shares.append(clipped - low)
        within.append(np.abs(clipped - own) < 1e-3)
    flat = images.reshape(len(images), -1)
    steps = itertools.product(*((0, stride) for stride in strides[1:]))
    corners = [[flat.take(starts + sum(step), axis=1)] for step in steps]
    # Each axis halves the corners, and adds its slope to what they hold.
    for share in shares[::-1]:
        pairs, corners = zip(corners[::2], corners[1::2], strict=True), []
        for low_side, high_side in pairs:
            rises = [b - a for a, b in zip(low_side, high_side, strict=True)]
            value, *slopes = (a + share * rise for a, rise in zip(low_side, rises, strict=True))
            corners.append([value, rises[0], *slopes])
    value, *slopes = corners[0]
    return value, np.array(slopes) * np.array(within)[:, None]
