"""Gradients at the vertices, from polynomials fitted to the values around each."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.transfer.locate.domain import Domain
from quadrom_vtk.transfer.recovery.matrices import gram, inverse_root, inverse_rows, product
from quadrom_vtk.transfer.recovery.rings import Rings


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

# Vertices (m,), their neighbours (k, m), and the weights (space, k, m) of the differences.
_Stencils = tuple[IntArray, IntArray, FloatArray]


class Gradients:
    """The linear map from values to gradients at the `wanted` vertices, a mask (N,)."""

    def __init__(self, domain: Domain, rings: Rings, wanted: BoolArray) -> None:
        self._domain = domain
        self._points = np.ascontiguousarray(domain.points[:, : len(wanted)])
        self._rings, self._unkept = rings, wanted.copy()
        self._kept: list[_Stencils] = []
        self._room = _KEPT_BYTES

    def _stencils(self) -> Iterator[_Stencils]:
        """Those that were kept, and then the others, fitted anew."""
        yield from self._kept
        solid = self._domain.dimension - len(self._domain.axes.thickness) == 3
        wanted = self._unkept.copy()
        for fit in _SOLID_FITS if solid else _THIN_FITS:
            for centres, around in self._rings.stencils(np.flatnonzero(wanted), fit.rings):
                offsets = self._points.take(around, axis=1)
                offsets -= self._points.take(centres, axis=1)[:, None]
                weights, good = self._weights(offsets, fit)
                if not good.all():
                    centres, around, weights = (
                        a.compress(good, -1) for a in (centres, around, weights)
                    )
                wanted[centres] = False
                self._room -= around.nbytes + weights.nbytes
                if self._room >= 0:
                    self._kept.append((centres, around, weights))
                    self._unkept[centres] = False
                yield centres, around, weights

    def _weights(self, offsets: FloatArray, fit: _Fit) -> tuple[FloatArray, BoolArray]:
        if not (self._domain.is_hollow and fit.tangential):
            return _fitted_weights(offsets, fit, len(self._domain.axes.thickness))
        tangents, smooth = _tangents(offsets, self._domain.dimension)
        weights, good = _fitted_weights(product(tangents, offsets), fit, 0)
        return product(tangents.swapaxes(0, 1), weights), good & smooth

    def of(self, values: FloatArray) -> FloatArray:
        """(N, K) -> (N, space, K)."""
        points, trend = self._points.T, np.zeros((len(self._points), values.shape[1]))
        if self._domain.is_hollow:
            # A surface says nothing of the slope across it. Taking that from the whole field's
            # trend keeps linear fields exact.
            centred = points - points.mean(axis=0)
            trend = np.linalg.lstsq(centred, np.nan_to_num(values - values[0]), rcond=1e-5)[0]
            values = values - points @ trend
        gradients = np.zeros((len(values), *trend.shape))
        for centres, around, weights in self._stencils():
            differences = values.take(around, axis=0)
            differences -= values.take(centres, axis=0)
            gradients[centres] = weights.transpose(2, 0, 1).copy() @ differences.swapaxes(0, 1)
        gradients += trend
        return gradients


def _tangents(offsets: FloatArray, dimension: int) -> tuple[FloatArray, BoolArray]:
    """The directions (dimension, space, m) that hold the offsets (space, k, m), if any do."""
    directions = offsets / np.maximum(np.linalg.norm(offsets, axis=0), 1e-300)
    axes = np.linalg.eigh(gram(directions).T)[1].T.copy()
    steepest = np.abs(product(axes[:-dimension], directions)).max(axis=(0, 1))
    return axes[-dimension:], steepest < _STEEPEST


def _fitted_weights(offsets: FloatArray, fit: _Fit, thin: int) -> tuple[FloatArray, BoolArray]:
    """Weights (d, k, m) that turn the differences at `offsets` (d, k, m) into gradients, and which
    of them to keep. The first `thin` axes have two layers of vertices, so no powers above one."""
    dimension, size, count = offsets.shape
    products = [
        axes
        for degree in range(1, fit.degree + 1)
        for axes in itertools.combinations_with_replacement(range(dimension), degree)
        if all(axes.count(axis) < 2 for axis in range(thin))
    ]
    if size < len(products) and fit.degree > 1:
        return offsets, np.zeros(count, bool)
    # In coordinates that make the stencil round, neither units nor aspect ratio matter.
    spread = gram(offsets)
    diagonal = np.einsum("iim->im", spread)
    diagonal += 1e-14 * diagonal + 1e-24 * diagonal.max(axis=0) + 1e-200
    rounding = inverse_root(spread)
    rounded = product(rounding, offsets)
    closeness = 1 / np.sqrt(np.einsum("dkm,dkm->km", rounded, rounded) + 1e-6)
    terms = np.empty((len(products), size, count))
    for term, axes in zip(terms, products, strict=True):
        lower = terms[products.index(axes[:-1])] if len(axes) > 1 else closeness
        np.multiply(lower, rounded[axes[-1]], out=term)
    normal = gram(terms)
    diagonal = np.einsum("iim->im", normal)
    diagonal += 1e-14 * diagonal + 1e-20
    rows = inverse_rows(normal, dimension)
    noise = np.einsum("ijm,ijm->m", rows[:, :dimension], normal[:dimension, :dimension])
    weights = product(product(rounding.swapaxes(0, 1), rows), terms)
    weights *= closeness
    weights[:thin] = 0  # between two layers the cells' own interpolation is all there is
    return weights, np.abs(noise) <= fit.noise * dimension
