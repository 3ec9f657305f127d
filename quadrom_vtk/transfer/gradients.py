"""Gradients at the vertices, from polynomials fitted to the values around each."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.transfer.domain import Domain
from quadrom_vtk.transfer.rings import Rings


class _Fit(NamedTuple):
    """A fit is kept if its gradient has at most `noise` times the variance of a linear fit's."""

    rings: int
    degree: int
    noise: float
    tangential: bool = True


# Each vertex takes the first fit that its neighbours support. The limits on noise also turn away
# thin cells on a curved wall, where a polynomial would amplify the steep profile across them.
# In 3D a cubic would cost twenty times as much as the quadratic.
_SOLID_FITS = (_Fit(1, 2, 20), _Fit(2, 2, 300), _Fit(1, 1, np.inf))
_THIN_FITS = (
    _Fit(2, 3, 60),
    _Fit(1, 2, 20),
    _Fit(2, 2, 300),
    _Fit(1, 1, np.inf),
    _Fit(1, 1, np.inf, tangential=False),
)
# The sine of the angle at which a neighbour lies round a fold, not on the tangent plane.
_STEEPEST = 0.3
# Weights are kept for the next field up to this size, which is about 250,000 vertices of a solid.
_KEPT_BYTES = 200_000_000

# Vertices (m,), their neighbours (m, k), and the weights (m, space, k) of the differences.
_Stencils = tuple[IntArray, IntArray, FloatArray]


class Gradients:
    """The linear map from values to gradients at the `wanted` vertices, a mask (N,)."""

    def __init__(self, domain: Domain, rings: Rings, wanted: BoolArray) -> None:
        self._domain = domain
        self._points = np.ascontiguousarray(domain.points[:, : len(wanted)].T)
        self._rings, self._unkept = rings, wanted.copy()
        self._kept: list[_Stencils] = []
        self._room = _KEPT_BYTES

    def _stencils(self) -> Iterator[_Stencils]:
        """Those that were kept, and then the others, fitted anew."""
        yield from self._kept
        solid = self._domain.dimension - len(self._domain.frame.thickness) == 3
        wanted = self._unkept.copy()
        for fit in _SOLID_FITS if solid else _THIN_FITS:
            for centres, around in self._rings.stencils(np.flatnonzero(wanted), fit.rings):
                offsets = self._points.take(around, axis=0) - self._points[centres, None]
                weights, good = self._weights(offsets.transpose(0, 2, 1), fit)
                if not good.all():
                    centres, around, weights = centres[good], around[good], weights[good]
                wanted[centres] = False
                self._room -= around.nbytes + weights.nbytes
                if self._room >= 0:
                    self._kept.append((centres, around, weights))
                    self._unkept[centres] = False
                yield centres, around, weights

    def _weights(self, offsets: FloatArray, fit: _Fit) -> tuple[FloatArray, BoolArray]:
        if not (self._domain.is_hollow and fit.tangential):
            return _fitted_weights(offsets, fit, len(self._domain.frame.thickness))
        tangents, smooth = _tangents(offsets, self._domain.dimension)
        weights, good = _fitted_weights(tangents @ offsets, fit, 0)
        return tangents.transpose(0, 2, 1) @ weights, good & smooth

    def of(self, values: FloatArray) -> FloatArray:
        """(N, K) -> (N, space, K)."""
        trend = np.zeros((self._points.shape[1], values.shape[1]))
        if self._domain.is_hollow:
            # A surface says nothing of the slope across it. Taking that from the whole field's
            # trend keeps linear fields exact.
            centred = self._points - self._points.mean(axis=0)
            trend = np.linalg.lstsq(centred, np.nan_to_num(values - values[0]), rcond=1e-5)[0]
            values = values - self._points @ trend
        gradients = np.zeros((len(values), *trend.shape))
        for centres, around, weights in self._stencils():
            gradients[centres] = weights @ (values.take(around, axis=0) - values[centres, None])
        gradients += trend
        return gradients


def _gram(rows: FloatArray) -> FloatArray:
    # Without the copy numpy calls BLAS's symmetric product, which is slow on small matrices.
    return rows @ rows.transpose(0, 2, 1).copy()


def _inverse_root(matrices: FloatArray) -> FloatArray:
    """The inverses of the Cholesky factors of tiny matrices (m, d, d), all at once."""
    size = matrices.shape[1]
    work = np.zeros((size, 2 * size, len(matrices)))
    work[:, :size] = matrices.transpose(1, 2, 0)
    work[:, size:] = np.eye(size)[:, :, None]
    for row in range(size):
        work[row] /= np.sqrt(np.maximum(work[row, row], 1e-15 * matrices[:, row, row]))
        work[row + 1 :] -= work[row, row + 1 : size, None] * work[row]
    return np.ascontiguousarray(work[:, size:].transpose(2, 0, 1))


def _tangents(offsets: FloatArray, dimension: int) -> tuple[FloatArray, BoolArray]:
    """The directions (m, dimension, space) that hold the offsets (m, space, k), if any do."""
    directions = offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-300)
    axes = np.linalg.eigh(_gram(directions))[1].transpose(0, 2, 1)
    return axes[:, -dimension:], np.abs(axes[:, :-dimension] @ directions).max((1, 2)) < _STEEPEST


def _fitted_weights(offsets: FloatArray, fit: _Fit, thin: int) -> tuple[FloatArray, BoolArray]:
    """Weights (m, d, k) that turn the differences at `offsets` (m, d, k) into gradients, and which
    of them to keep. The first `thin` axes have two layers of vertices, so no powers above one."""
    count, dimension, size = offsets.shape
    products = [
        axes
        for degree in range(1, fit.degree + 1)
        for axes in itertools.combinations_with_replacement(range(dimension), degree)
        if all(axes.count(axis) < 2 for axis in range(thin))
    ]
    if size < len(products) and fit.degree > 1:
        return offsets, np.zeros(count, bool)
    # In coordinates that make the stencil round, neither units nor aspect ratio matter.
    spread = _gram(offsets)
    diagonal = np.einsum("mii->mi", spread)
    diagonal += 1e-14 * diagonal + 1e-24 * diagonal.max(axis=1, keepdims=True) + 1e-200
    rounding = _inverse_root(spread)
    rounded = np.ascontiguousarray((rounding @ offsets).transpose(1, 0, 2))
    closeness = 1 / np.sqrt(np.einsum("dmk,dmk->mk", rounded, rounded) + 1e-6)
    terms = np.empty((len(products), count, size))
    for term, axes in zip(terms, products, strict=True):
        lower = terms[products.index(axes[:-1])] if len(axes) > 1 else closeness
        np.multiply(lower, rounded[axes[-1]], out=term)
    terms = terms.transpose(1, 0, 2)
    normal = _gram(terms)
    diagonal = np.einsum("mii->mi", normal)
    diagonal += 1e-14 * diagonal + 1e-20
    unit = np.broadcast_to(np.eye(len(products), dimension), (count, len(products), dimension))
    rows = np.linalg.solve(normal, unit).transpose(0, 2, 1)
    noise = np.einsum("mij,mij->m", rows[:, :, :dimension], normal[:, :dimension, :dimension])
    weights = (rounding.transpose(0, 2, 1) @ rows) @ terms * closeness[:, None]
    weights[:, :thin] = 0  # between two layers the cells' own interpolation is all there is
    return weights, np.abs(noise) <= fit.noise * dimension
