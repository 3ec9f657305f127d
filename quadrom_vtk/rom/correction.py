"""How strongly each of the correction's spatial shapes enters, at given parameters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.schema import expect

_pairs = cache(np.tril_indices)


def term_count(rank: int, order: int) -> int:
    return sum(comb(rank + degree - 1, degree) for degree in range(2, order + 1))


def polynomial_terms(coefficients: FloatArray, order: int) -> FloatArray:
    """Products a_i a_k for k <= i, then for order 3 a_i a_k a_l: (runs, rank) -> (runs, terms)."""
    i, k = _pairs(coefficients.shape[1])
    squares = coefficients[:, i] * coefficients[:, k]
    if order == 2:
        return squares
    pair, last = np.nonzero(np.arange(coefficients.shape[1]) <= k[:, None])
    return np.hstack([squares, squares[:, pair] * coefficients[:, last]])


@dataclass(frozen=True, eq=False)
class Correction:
    """The operator is C(x, mu) = (constant + gain * network(mu)) @ shapes(x).

    `constant` and `gain` are (terms, shapes). They act on the coefficients divided by `unit`, a
    typical snapshot's norm, which keeps the terms near one in any system of units.
    Beyond the scaled parameters ±`reach`, if given, the correction keeps the value it has there.
    """

    order: int
    unit: float
    constant: FloatArray
    gain: FloatArray | None = None
    network: Network | None = None
    reach: float | None = None

    def __post_init__(self) -> None:
        expect(self.order in (2, 3) and self.unit > 0, "the correction's order or unit is invalid")
        expect(self.reach is None or self.reach >= 0.5, "the correction's reach is invalid")
        expect_shape(self.constant, (None, None), "the operator")
        expect((self.gain is None) == (self.network is None), "the operator is incomplete")
        if self.gain is not None and self.network is not None:
            expect_shape(self.gain, self.constant.shape, "the operator's gain")
            expect(self.network.outputs == self.gain.shape[1], "the parameter network misfits")

    def within_reach(self, inputs: FloatArray) -> FloatArray:
        """`inputs` itself, unless some lie beyond."""
        if self.reach is None or np.abs(inputs).max(initial=0) <= self.reach:
            return inputs
        return np.clip(inputs, -self.reach, self.reach)

    def weights(self, coefficients: FloatArray, inputs: FloatArray) -> FloatArray:
        """(sets, rank) and scaled parameters (sets, d) -> (sets, shapes)."""
        terms = polynomial_terms(coefficients / self.unit, self.order)
        weights = terms @ self.constant
        if self.gain is not None and self.network is not None:
            weights += (terms @ self.gain) * self.network(inputs)
        return weights * self.unit

    def operator(self, rank: int, inputs: FloatArray) -> FloatArray:
        """(terms, shapes) at one row of scaled parameters, for coefficients in users' units."""
        matrix = self.constant
        if self.gain is not None and self.network is not None:
            matrix = matrix + self.gain * self.network(self.within_reach(inputs))
        return (
            matrix * self.unit * polynomial_terms(np.full((1, rank), 1 / self.unit), self.order).T
        )
