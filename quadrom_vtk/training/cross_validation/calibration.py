"""Building a model's error estimate from the errors of runs left out."""

from __future__ import annotations

import math

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import TINY, ErrorEstimate, expected_error, neighbours
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.training.cross_validation.held_out import HeldOut
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.scoring import Scorer

COVERAGE = 0.9
# A held-out error comes from a model of fewer runs, which errs up to this much more anyway.
_FEWER_RUNS = 1.25
_SPLITS = 2  # halvings of the parameter range, each part with its own error pattern
_PATTERN_RUNS = 6


def calibrate(fit: Fit, held: HeldOut | None) -> ErrorEstimate:
    """`held` corrects the quick leave-one-out errors, which keep the modes and the networks."""
    base, unseen = fit.base, fit.left_out_weights()
    unseen[:, : base.rank] = base.line_left_out
    both = Scorer(base.data).errors(
        fit, np.tile(base.rows, 2), np.vstack([fit.weights(base.design), unseen])
    )
    floor, errors = np.split(both, 2)
    floor = np.maximum(np.minimum(floor, errors), _noise(base))
    errors = np.maximum(errors, floor)
    if held is not None:
        optimism = np.median(held.errors[0] / errors[held.rows]) / _FEWER_RUNS
        floor, errors = floor * max(optimism, 1), errors * max(optimism, 1)

    dimension = base.inputs.shape[1]
    apart = distances(base.inputs, base.inputs)
    apart[base.lines[:, None] == base.lines] = np.inf
    added, gaps = np.sqrt(errors**2 - floor**2), neighbours(apart, dimension)[2]
    # Conformal prediction: each run's error against what the other runs expect of it.
    ratios = np.sort(errors / expected_error(apart, dimension, floor, added, gaps))
    factor = ratios[min(math.ceil(COVERAGE * (len(ratios) + 1)), len(ratios)) - 1]

    groups = _regions(base.inputs)
    patterns = _patterns(fit, unseen, errors, groups)
    return ErrorEstimate(base.inputs, floor, added, gaps, float(factor), groups, patterns)


def _noise(base: PodRbf) -> FloatArray:
    """The error that no spacing of the runs removes: what of each lies outside all the others.

    A prediction meets it twice, in the new run and in the runs that it interpolates.
    """
    coefficients, singular = base.pod.coefficients, base.pod.singular_values
    if len(singular) < len(coefficients):
        return np.zeros(len(coefficients))
    left = coefficients / singular
    return np.sqrt(2) / np.linalg.norm(left / singular, axis=1) / base.norms


def _regions(inputs: FloatArray) -> IntArray:
    """The runs in a few groups, by halving each along its widest parameter."""
    groups = np.zeros(len(inputs), np.int64)
    for _ in range(_SPLITS):
        upper = np.zeros(len(inputs), bool)
        for group in np.unique(groups):
            rows = groups == group
            values = inputs[rows, np.ptp(inputs[rows], axis=0).round(9).argmax()]
            upper[rows] = values > np.median(values)
        groups = 2 * groups + upper
    return np.unique(groups, return_inverse=True)[1]


def _patterns(fit: Fit, unseen: FloatArray, errors: FloatArray, groups: IntArray) -> FloatArray:
    """Where a few runs of each group err when left out: (groups, N), of unit mean square."""
    base, chosen = fit.base, []
    for group in range(groups.max() + 1):
        rows = np.flatnonzero(groups == group)
        rows = rows[np.lexsort(base.inputs[rows].T)]
        chosen.append(rows[np.unique(np.linspace(0, len(rows) - 1, _PATTERN_RUNS).astype(int))])
    rows = np.concatenate(chosen)
    shares = (groups[rows] == np.arange(len(chosen))[:, None]) / (errors * base.norms)[rows] ** 2
    blocks = Scorer(base.data).map_misfit(_squares, fit, base.rows[rows], unseen[rows], shares)
    squares = np.hstack([part for _, part in blocks]) + TINY
    means = np.average(squares, axis=1, weights=base.data.snapshots.volumes)
    return np.sqrt(squares / means[:, None]).astype(np.float32)


def _squares(misfit: FloatArray, _: FloatArray | None, shares: FloatArray) -> FloatArray:
    return shares @ np.einsum("mnc,mnc->mn", misfit, misfit)
