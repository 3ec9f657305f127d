"""Radial basis functions (RBF), and the interpolant made of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.schema import expect


class Kernel(NamedTuple):
    function: Callable[[FloatArray], FloatArray]
    degree: int  # of the polynomial that is added
    has_width: bool


def _matern(r: FloatArray) -> FloatArray:
    s = np.sqrt(5.0) * r
    return (1 + s + s * s / 3) * np.exp(-s)


# Names and signs are scipy's, where it has the kernel.
KERNELS = {
    "linear": Kernel(lambda r: -r, 0, False),
    "thin_plate_spline": Kernel(lambda r: r * r * np.log(np.maximum(r, 1e-300)), 1, False),
    "cubic": Kernel(lambda r: r * r * r, 1, False),
    "quintic": Kernel(lambda r: -np.square(r * r) * r, 2, False),
    "multiquadric": Kernel(lambda r: -np.sqrt(1 + r * r), 0, True),
    "inverse_multiquadric": Kernel(lambda r: 1 / np.sqrt(1 + r * r), 0, True),
    "gaussian": Kernel(lambda r: np.exp(-r * r), 0, True),
    "matern": Kernel(_matern, 0, True),
}


def distances(first: FloatArray, second: FloatArray) -> FloatArray:
    """(m, d), (n, d) -> (m, n), by differences: expanding the square would lose close pairs."""
    squares = np.zeros((len(first), len(second)))
    for axis in range(first.shape[1]):
        squares += np.subtract.outer(first[:, axis], second[:, axis]) ** 2
    return np.sqrt(squares, out=squares)


def monomials(inputs: FloatArray, degree: int) -> FloatArray:
    """All products of up to `degree` inputs, the constant first: (m, d) -> (m, terms)."""
    padded = np.ones((len(inputs), inputs.shape[1] + 1))
    padded[:, :-1] = inputs
    return padded.take(_factors(inputs.shape[1], degree), axis=1).prod(axis=1)


@cache
def _factors(count: int, degree: int) -> IntArray:
    """(degree, terms): the inputs that make each product. Input `count` stands for one."""
    powers = [c for n in range(degree + 1) for c in combinations_with_replacement(range(count), n)]
    return np.array([[*power, *[count] * (degree - len(power))] for power in powers], int).T


@dataclass(frozen=True, eq=False)
class RbfInterpolant:
    """A kernel about each of `centres` (runs, d), with `widths` (d,), plus a polynomial."""

    kernel: str
    centres: FloatArray
    widths: FloatArray
    weights: FloatArray  # (runs + polynomial terms, outputs)

    def __post_init__(self) -> None:
        expect(self.kernel in KERNELS, f"unknown kernel {self.kernel!r}")
        expect_shape(self.centres, (None, None), "the kernel's centres")
        expect_shape(self.widths, (self.inputs,), "the kernel's widths")
        expect((self.widths > 0).all(), "a kernel width is not positive")
        terms = comb(self.inputs + KERNELS[self.kernel].degree, self.inputs)
        expect_shape(self.weights, (len(self.centres) + terms, None), "the kernel's weights")

    @property
    def inputs(self) -> int:
        return self.centres.shape[1]

    @property
    def outputs(self) -> int:
        return self.weights.shape[1]

    @property
    def size(self) -> int:
        return self.centres.size + self.weights.size

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(m, d) -> (m, outputs)."""
        kernel, count = KERNELS[self.kernel], len(self.centres)
        radial = kernel.function(distances(inputs / self.widths, self.centres / self.widths))
        tail = monomials(inputs, kernel.degree)
        return radial @ self.weights[:count] + tail @ self.weights[count:]
