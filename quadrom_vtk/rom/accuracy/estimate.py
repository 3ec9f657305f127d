"""The estimated error at parameter values that were never run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.lattice import Lattice
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.schema import expect

TINY = 1e-30


def neighbours(apart: FloatArray, dimension: int) -> tuple[IntArray, FloatArray, FloatArray]:
    """From distances (sets, runs): the nearest runs, their shares, and the size of the gap.

    The gap is the product of the two least distances. It vanishes at a run, and between two runs
    it has the form of an interpolant's error. An infinite distance excludes a run.
    """
    nearest = np.argsort(apart, axis=1, kind="stable")[:, : 2 * dimension + 2]
    near = np.take_along_axis(apart, nearest, axis=1)
    shares = 1 / (near + 1e-12)
    first = near[:, 0]
    second = near[:, min(1, near.shape[1] - 1)]
    gap = first * np.where(np.isfinite(second), second, first)
    return nearest, shares / shares.sum(axis=1, keepdims=True), gap


def expected_error(
    apart: FloatArray, dimension: int, floor: FloatArray, added: FloatArray, gaps: FloatArray
) -> FloatArray:
    """The nearby runs' own error, plus what they add per unit of gap, times this gap: (sets,)."""
    nearest, shares, gap = neighbours(apart, dimension)
    local_floor = (shares * floor[nearest]).sum(axis=1)
    roughness = added[nearest].sum(axis=1) / (gaps[nearest].sum(axis=1) + TINY)
    return np.hypot(local_floor, roughness * gap)


def lattice_error(
    lattice: Lattice, floor: FloatArray, inputs: FloatArray, apart: FloatArray
) -> FloatArray:
    """The same among regularly spaced runs, which are `apart` (sets, runs) from `inputs`."""
    nearest, shares, _ = neighbours(apart, inputs.shape[1])
    return np.hypot((shares * floor[nearest]).sum(axis=1), lattice.added(inputs, nearest, shares))


@dataclass(frozen=True, eq=False)
class ErrorEstimate:
    """What leaving out each training run showed.

    `floor` (runs,) is the relative error at a run that the model has seen; `added` (runs,) is
    what leaving it out adds, across its gap in `gaps`. `factor` turns the expected error into a
    90 % bound. `patterns` (groups, N), each of unit mean square, say where on the mesh the error
    sits for the runs of each of `groups` (runs,), and the largest error is `peak` times its root
    mean square. Within the range of regularly spaced runs, `lattice` says what a gap adds.
    """

    centres: FloatArray
    floor: FloatArray
    added: FloatArray
    gaps: FloatArray
    factor: float
    groups: IntArray
    patterns: FloatArray
    peak: float | None
    lattice: Lattice | None

    def __post_init__(self) -> None:
        expect_shape(self.centres, (None, None), "the error estimate's runs")
        expect_shape(self.patterns, (None, None), "the error patterns")
        for values in (self.floor, self.added, self.gaps, self.groups):
            expect(values.shape == (len(self.centres),), "the error estimate misfits its runs")
            expect((values >= 0).all(), "the error estimate is negative")
        expect(self.groups.max() < len(self.patterns), "an error pattern is missing")
        fits = self.lattice is None or self.lattice.roughness.shape == self.centres.T.shape
        expect(fits, "the lattice misfits the runs")

    def bound(self, inputs: FloatArray) -> FloatArray:
        """The 90 % bound on the relative error: (sets, d) -> (sets,)."""
        apart = distances(inputs, self.centres)
        expected = expected_error(apart, inputs.shape[1], self.floor, self.added, self.gaps)
        if self.lattice is not None:
            within = lattice_error(self.lattice, self.floor, inputs, apart)
            beyond = (np.abs(inputs) > 0.5 + 1e-9).any(axis=1)
            expected = np.maximum(within, expected * beyond)
        return self.factor * expected

    def pattern_shares(self, inputs: FloatArray) -> FloatArray:
        """(sets, d) -> (sets, groups), each row summing to one."""
        nearest, shares, _ = neighbours(distances(inputs, self.centres), inputs.shape[1])
        member = self.groups[nearest, None] == np.arange(len(self.patterns))
        return (shares[:, :, None] * member).sum(axis=1)
