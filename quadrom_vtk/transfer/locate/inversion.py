"""From points to parametric coordinates. The last axis of every array counts the points."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.reference import ReferenceCell

_NEWTON_STEPS = 20


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    """(space, n), (space, n) -> (n,)."""
    return np.einsum("jn,jn->n", a, b)


def cross(a: FloatArray, b: FloatArray) -> FloatArray:
    """(3, n), (3, n) -> (3, n). Faster than np.cross on this layout."""
    product = np.empty_like(a)
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        np.multiply(a[j], b[k], out=product[i])
        product[i] -= a[k] * b[j]
    return product


def solve(edges: FloatArray, target: FloatArray) -> FloatArray:
    """The combination (d, n) of `edges` (space, d, n) nearest to `target` (space, n).

    It is not finite where the edges are dependent.
    """
    space, count = edges.shape[:2]
    a = edges[:, 0]
    if count == 1:
        return (dot(a, target) / dot(a, a))[None]
    b = edges[:, 1]
    if space == 2:
        top = [target[0] * b[1] - target[1] * b[0], a[0] * target[1] - a[1] * target[0]]
        return np.array(top) / (a[0] * b[1] - a[1] * b[0])
    normal = cross(a, b)
    c = edges[:, 2] if count == 3 else normal
    turned = cross(c, target)
    top = [dot(b, turned), -dot(a, turned), dot(normal, target)]
    return np.array(top[:count]) / dot(normal, c)


@np.errstate(all="ignore")
def invert(shape: ReferenceCell, corners: FloatArray) -> FloatArray:
    """The coordinates (dimension, n) at which each cell (space, corners, n) reaches the origin,
    or comes nearest if it is a surface or a curve. NaN where none were found."""
    if not shape.dimension:
        return np.zeros((0, corners.shape[2]))
    if shape.is_simplex:
        return solve(corners[:, 1:] - corners[:, :1], -corners[:, 0])
    centre = shape.corners.mean(axis=0)[:, None]
    mapped = shape.weights_and_slopes(centre)[..., 0] @ corners
    found = centre - solve(mapped[:, 1:], mapped[:, 0])
    active = np.arange(corners.shape[2])
    for _ in range(_NEWTON_STEPS):
        at = found.take(active, axis=1)
        mapped = np.einsum("dkn,jkn->jdn", shape.weights_and_slopes(at), corners)
        step = solve(mapped[:, 1:], mapped[:, 0])
        # At a pyramid's apex or a collapsed edge the map is singular, and the miss must decide.
        step[:, np.abs(mapped[:, 0]).max(axis=0) <= 1e-15 * np.abs(mapped).max(axis=(0, 1))] = 0
        found[:, active] = at - step
        moving = np.flatnonzero(np.abs(step).max(axis=0) > 1e-7)
        if not len(moving):
            return found
        active, corners = active[moving], corners.take(moving, axis=2)
    found[:, active] = np.nan
    return found
