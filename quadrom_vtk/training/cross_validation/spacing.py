"""The error between regularly spaced runs, from how it fell as they came closer.

A run that is left out of a regular sweep lies in a gap twice as wide as any that a prediction
meets. Leaving runs out of every other one doubles the gap again, and so shows the rate.
"""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import TINY
from quadrom_vtk.rom.accuracy.lattice import Lattice
from quadrom_vtk.training.design import levels_of
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.scoring import Scorer

_LEAST_LEVELS = 3
# With fewer, the fall from half of them shows the flow's trend and hides the solver's tolerance.
ENOUGH_RUNS = 8
# Neighbouring gaps differ by at most about this factor in a regular sweep. In a random one, by 3.
_EVEN = 1.5
# A grid has at least this share of the combinations of its levels.
_FULL = 0.75
# Halving a gap divides its error by 4 where that falls as the spacing squared. At the rate p it is
# divided by (p / 2) to this power more: far less than 2^p, as the other runs come no closer.
_POWER = 0.85
# The first and the last run are extrapolated when left out, which errs up to this much more.
_AT_THE_ENDS = 8
# At the least rate, that of runs which have nothing in common, a closer run is no help.
_RATES = (0.3, 12)


def regular_axes(base: PodRbf) -> dict[int, IntArray]:
    """Each snapshot's level by column of the inputs, if the runs are evenly spaced or on a grid.

    Time, which varies within a run, has no levels.
    """
    design, axes = base.design, {}
    for column, parameter in enumerate(base.space.varying):
        levels = levels_of(design.parameters[parameter.name])
        if np.unique([base.groups, levels], axis=1).shape[1] == len(np.unique(base.groups)):
            axes[column] = levels
    counts = [levels.max() + 1.0 for levels in axes.values()]
    if (
        not axes
        or min(counts) < _LEAST_LEVELS
        or len(np.unique(base.groups)) < _FULL * np.prod(counts)
    ):
        return {}
    if len(axes) == 1:
        [(column, levels)] = axes.items()
        gaps = np.diff(_places(base.inputs[:, column], levels))
        if np.abs(np.diff(np.log(gaps))).mean() > np.log(_EVEN):
            return {}
    return axes


def lattice(
    fit: Fit,
    scorer: Scorer,
    axes: dict[int, IntArray],
    floor: FloatArray,
    errors: FloatArray,
    optimism: float,
) -> Lattice:
    """From each run's error when seen, `floor`, and when left out with its worst line."""
    base = fit.base
    levels: list[FloatArray] = [np.zeros(0)] * base.inputs.shape[1]
    roughness = np.full(base.inputs.T.shape, TINY)
    for column, level in axes.items():
        if len(axes) > 1:
            unseen = base.choice.rbf.left_out(base.inputs, base.coefficients, level)
            errors = optimism * scorer.errors(fit, base.rows, fit.left_out_weights(unseen))
        added = np.sqrt(np.maximum(errors**2 - floor**2, (0.1 * errors) ** 2))
        places = levels[column] = _places(base.inputs[:, column], level)
        gaps = np.diff(places)
        spans = gaps[:-1] * gaps[1:]
        rate = _rate(base, level)
        ends = (
            gaps[[0, -1]] * (gaps[[0, -1]] + gaps[[1, -2]]) / 2 * _AT_THE_ENDS ** min(rate / 2, 1)
        )
        spans = np.concatenate([ends[:1], spans, ends[1:]])
        discount = (2 / rate) ** _POWER
        # Beside a missing run, the wider side is more than half of the gap, and gains less.
        wider = np.pad(np.maximum(gaps[:-1], gaps[1:]) / (gaps[:-1] + gaps[1:]), 1, "edge")
        discounts = discount ** -np.log2(wider)
        roughness[column] = np.maximum(added * (discounts / spans)[level], TINY)
    return Lattice(tuple(levels), roughness)


def _places(values: FloatArray, levels: IntArray) -> FloatArray:
    return np.bincount(levels, values) / np.bincount(levels)


def _rate(base: PodRbf, levels: IntArray) -> float:
    """The power of the spacing with which the interpolation's error falls."""
    rbf, inputs, truth = base.choice.rbf, base.inputs, base.coefficients
    fine = np.linalg.norm(rbf.left_out(inputs, truth, levels) - truth, axis=1)
    ratios: list[float] = []
    for parity in (0, 1):
        rows = np.flatnonzero(levels % 2 == parity)
        kept = levels[rows]
        inner = (kept > kept.min()) & (kept < kept.max())
        if inner.any():
            coarse = rbf.left_out(inputs[rows], truth[rows], kept) - truth[rows]
            ratios += list(((np.linalg.norm(coarse, axis=1) + TINY) / (fine[rows] + TINY))[inner])
    rate = float(np.clip(np.log2(np.median(ratios)), *_RATES)) if ratios else 2.0
    return rate if len(np.unique(base.groups)) >= ENOUGH_RUNS else min(rate, 2.0)
