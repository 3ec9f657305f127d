"""Moving as few vertices as it takes, and as little, so that no cell is inside out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.simplices import Simplices, cofactors, determinants

# In turn, until one works: the share of its size that each corner is to keep, how many rings of
# cells round the crushed ones take part, and how freely the boundary's vertices move.
_STAGES = ((0.1, 3, 0), (0.03, 8, 0), (0.01, 30, 0), (0.03, 3, 0.2), (0.005, 8, 0.2))
_STEPS, _MEMORY = 400, 8


def untangled(
    simplices: Simplices, reference: FloatArray, points: FloatArray, free: BoolArray
) -> FloatArray | None:
    """`points` (N, d) with every simplex turned as in `reference`, or None if that fails.

    Crushed ones are eased too. Only as a last resort does a vertex move that is not `free`.
    """
    sizes = simplices.sizes(reference)
    ratios = simplices.sizes(points) / sizes
    usual = min(float(np.median(np.abs(ratios))), 1.0)
    for share, rings, boundary in _STAGES:
        crushed = ratios < share * usual
        if crushed.any():
            rows, moving = _around(simplices, crushed, rings)
            mobility = np.where(free, 1.0, boundary) * moving.astype(float)
            points = _eased(simplices[rows], sizes[rows] * share * usual, points, mobility)
            ratios[rows] = simplices[rows].sizes(points) / sizes[rows]
        if ratios.min() > 0.1 * share * usual:
            return points
    return None


def _triplets(simplices: Simplices, nodes: IntArray) -> tuple[IntArray, IntArray, FloatArray]:
    """Each of the sorted `nodes`, by its place among them, as weights of vertices."""
    own = np.flatnonzero(nodes < simplices.vertices)
    parts: list[tuple[IntArray, IntArray, FloatArray]] = [(own, nodes[own], np.ones(len(own)))]
    start = simplices.vertices
    for blend in simplices.blends:
        places = np.flatnonzero((start <= nodes) & (nodes < start + len(blend.vertices)))
        rows = nodes[places] - start
        vertices, weights = blend.vertices[rows], blend.weights[rows]
        parts.append((places.repeat(vertices.shape[1]), vertices.ravel(), weights.ravel()))
        start += len(blend.vertices)
    first, second, third = map(np.concatenate, zip(*parts, strict=True))
    return first, second, third


def _around(simplices: Simplices, chosen: BoolArray, rings: int) -> tuple[IntArray, BoolArray]:
    """The simplices that the vertices near the chosen ones shape, and those vertices."""
    cells = np.zeros(simplices.cells.max() + 1, bool)
    nodes = np.zeros(simplices.vertices + sum(len(b.vertices) for b in simplices.blends), bool)
    for _ in range(rings):
        cells[simplices.cells[chosen]] = True
        nodes[simplices.corners[cells[simplices.cells]]] = True
        chosen = np.asarray(nodes[simplices.corners].any(axis=1))
    cells[simplices.cells[chosen]] = True
    return np.flatnonzero(cells[simplices.cells]), nodes[: simplices.vertices]


def _eased(
    simplices: Simplices, goals: FloatArray, points: FloatArray, mobility: FloatArray
) -> FloatArray:
    """Least squares of what each simplex lacks of its signed size `goals`."""
    nodes, corners = np.unique(simplices.corners, return_inverse=True)
    corners, (places, vertices, weights) = (
        corners.reshape(len(goals), -1),
        _triplets(simplices, nodes),
    )
    used, columns = np.unique(vertices, return_inverse=True)

    def edges_at(moved: FloatArray) -> FloatArray:
        there = _sums(places, weights[:, None] * moved[columns], len(nodes))[corners]
        return there[:, 1:] - there[:, :1]

    def on_vertices(slopes: FloatArray, rows: IntArray | slice) -> FloatArray:
        on_nodes = _sums(corners[rows].ravel(), slopes.reshape(-1, points.shape[1]), len(nodes))
        return _sums(columns, weights[:, None] * on_nodes[places], len(used))

    def by_corner(edges: FloatArray, factors: FloatArray) -> FloatArray:
        slopes = cofactors(edges) * factors[:, None, None]
        return np.concatenate([-slopes.sum(axis=1, keepdims=True), slopes], axis=1)

    # Each vertex moves in units of what changes its cells by their size, however thin they are.
    start = points[used]
    stiffness = on_vertices(by_corner(edges_at(start), 1 / goals) ** 2, slice(None))
    units = mobility[used, None] / np.sqrt(stiffness.sum(axis=1, keepdims=True) + 1e-300)

    def cost(steps: FloatArray) -> tuple[float, FloatArray]:
        edges = edges_at(start + units * steps.reshape(start.shape))
        lack = 1 - determinants(edges) / goals
        rows = np.flatnonzero(lack > 0)
        slopes = on_vertices(by_corner(edges[rows], -2 * lack[rows] / goals[rows]), rows)
        return float(lack[rows] @ lack[rows]), (slopes * units).ravel()

    moved = points.copy()
    moved[used] += units * _minimum(cost, start.size).reshape(start.shape)
    return moved


def _sums(places: IntArray, values: FloatArray, count: int) -> FloatArray:
    return np.column_stack([np.bincount(places, column, count) for column in values.T])


def _minimum(cost: Callable[[FloatArray], tuple[float, FloatArray]], size: int) -> FloatArray:
    """L-BFGS from zero, until the cost is negligible. A stock ParaView has no scipy."""
    here: FloatArray = np.zeros(size)
    (value, slope), history = cost(here), list[tuple[FloatArray, FloatArray]]()
    for _ in range(_STEPS):
        way, alphas = -slope, []
        for step, change in reversed(history):
            alphas.append(step @ way / (step @ change))
            way = way - alphas[-1] * change
        way = way * (
            history[-1][0] @ history[-1][1] / (history[-1][1] ** 2).sum() if history else 0.5
        )
        for (step, change), alpha in zip(history, reversed(alphas), strict=True):
            way = way + step * (alpha - change @ way / (step @ change))
        for _ in range(20):
            lower, new_slope = cost(here + way)
            if lower <= value + 1e-4 * (way @ slope):
                break
            way = way / 2
        if value < 1e-4 or not lower < value * (1 - 1e-7):
            break
        if way @ (new_slope - slope) > 0:
            history = [*history[1 - _MEMORY :], (way, new_slope - slope)]
        here, value, slope = here + way, lower, new_slope
    return here
