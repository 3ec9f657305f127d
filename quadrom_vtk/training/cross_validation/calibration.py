"""Building a model's error estimate from the errors of runs left out."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import (
    ErrorEstimate,
    expected_error,
    lattice_error,
    neighbours,
)
from quadrom_vtk.rom.accuracy.lattice import Lattice
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.training.cross_validation import spacing
from quadrom_vtk.training.cross_validation.patterns import patterns, regions
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod.compression import ROUND_OFF, svd
from quadrom_vtk.training.scoring import Scorer

COVERAGE = 0.9
# A held-out error comes from a model of fewer runs, which errs up to this much more anyway.
_FEWER_RUNS = 1.25
# Between regular runs, what a gap adds is within this factor of its estimate nine times in ten.
_MARGIN = 1.9
# Singular values that fall by less than this over two modes have levelled off.
_LEVEL = 0.85
# A prediction meets the noise twice, √2, and the runs differ by a quarter in how much they have.
_NOISE = 1.8
_DRAWS = 512


@dataclass(frozen=True, eq=False)
class LeftOut:
    """A fit of all the runs, judged at one location by leaving each out.

    That is quick, as it keeps the modes and the networks. The errors `held` at the snapshots
    `rows`, of models that never saw them, say how much it flatters. `beside` is the part of them
    that comes of going to a run's own mesh, which leaving runs out cannot see.
    """

    fit: Fit
    scorer: Scorer
    rows: IntArray | None = None
    held: FloatArray | None = None
    beside: FloatArray | None = None

    @cached_property
    def _unseen(self) -> FloatArray:
        return self.fit.left_out_weights(self.fit.base.line_left_out)

    @cached_property
    def _levels(self) -> tuple[FloatArray, FloatArray, float]:
        """Each run's error when seen and when left out, and the factor by which both flatter."""
        fit, base = self.fit, self.fit.base
        weights = np.vstack([fit.weights(base.design), self._unseen])
        floor, errors = np.split(self.scorer.errors(fit, np.tile(base.rows, 2), weights), 2)
        floor = np.maximum(np.minimum(floor, errors), _noise(self.scorer, bool(self._axes)))
        errors, optimism = np.maximum(errors, floor), 1.0
        if self.beside is not None:
            floor, errors = (np.hypot(one, np.median(self.beside)) for one in (floor, errors))
        if self.held is not None:
            optimism = max(float(np.median(self.held / errors[self.rows])) / _FEWER_RUNS, 1)
        # Among regular runs, most of that comes of the doubled gap, which a prediction never meets.
        return (
            floor * (min(optimism, _FEWER_RUNS) if self._axes else optimism),
            errors * optimism,
            optimism,
        )

    @cached_property
    def _axes(self) -> dict[int, IntArray]:
        return spacing.regular_axes(self.fit.base)

    @cached_property
    def _lattice(self) -> Lattice | None:
        if not self._axes:
            return None
        floor, errors, optimism = self._levels
        return spacing.lattice(self.fit, self.scorer, self._axes, floor, errors, optimism)

    def between(self) -> tuple[FloatArray, FloatArray] | None:
        """If the runs are regular: the errors expected all over their range, and the norms."""
        if self._lattice is None:
            return None
        runs = self.fit.base.inputs
        inputs = np.random.default_rng(0).uniform(-0.5, 0.5, (_DRAWS, runs.shape[1]))
        apart = distances(inputs, runs)
        errors = lattice_error(self._lattice, self._levels[0], inputs, apart)
        return errors, self.scorer.norms[apart.argmin(axis=1)]

    def estimate(self, basis: FloatArray) -> ErrorEstimate:
        """`basis` is the fit's at this location."""
        base, (floor, errors, _), lattice = self.fit.base, self._levels, self._lattice
        dimension = base.inputs.shape[1]
        apart = distances(base.inputs, base.inputs)
        apart[base.lines[:, None] == base.lines] = np.inf
        added, gaps = np.sqrt(errors**2 - floor**2), neighbours(apart, dimension)[2]
        if lattice is None:
            factor = conformal(errors / expected_error(apart, dimension, floor, added, gaps))
        else:
            ratios = floor / expected_error(apart, dimension, floor, 0 * added, gaps)
            # These too come from twice the distance, which about squares them.
            factor = float(np.clip(np.quantile(ratios, COVERAGE) ** 0.5, 1, _MARGIN))
            few = spacing.ENOUGH_RUNS / len(np.unique(base.groups))
            lattice = replace(
                lattice, roughness=lattice.roughness * _MARGIN * max(few, 1) ** 2 / factor
            )
        if self.beside is not None:
            # The floor has its median, and the bound must cover most of it.
            high = np.quantile(self.beside, COVERAGE) * _FEWER_RUNS / factor
            floor = np.sqrt(floor**2 + np.maximum(high**2 - np.median(self.beside) ** 2, 0))
        groups = regions(base.inputs)
        where, peak = patterns(self.fit, self.scorer, self._unseen, errors, groups, basis)
        return ErrorEstimate(base.inputs, floor, added, gaps, factor, groups, where, peak, lattice)


def conformal(ratios: FloatArray) -> float:
    """Conformal prediction, from each run's error over what the other runs expect of it."""
    return float(np.sort(ratios)[min(math.ceil(COVERAGE * (len(ratios) + 1)), len(ratios)) - 1])


def _noise(scorer: Scorer, regular: bool) -> FloatArray:
    """The error that no spacing of the runs removes: what of each lies outside all the others.

    A prediction meets it twice, in the new run and in the runs that it interpolates.
    """
    coordinates = scorer.data.coordinates
    left, singular, _ = svd(coordinates)
    if (singular > ROUND_OFF * singular[0]).sum() < len(coordinates):
        return np.zeros(len(coordinates))
    outside = np.sqrt(2) / np.linalg.norm(left / singular, axis=1) / scorer.norms
    if not regular or len(singular) < 3:
        return outside
    # Singular values that still fall are those of a smooth flow, which more runs would resolve.
    singular = svd(coordinates / scorer.norms[:, None])[1]
    levelled = min(singular[-1] / singular[-3] / _LEVEL, 1) ** 2
    # Marchenko and Pastur: white noise on few places has a least singular value below its size.
    snapshots = scorer.data.snapshots
    least = 1 - np.sqrt((len(singular) - 1) / (snapshots.count * snapshots.components))
    return np.minimum(outside, _NOISE * singular[-1] / least * levelled)
