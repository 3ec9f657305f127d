"""The distribution in the unit cube that some readings leave, as weighted samples."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.optimize
from scipy.interpolate import RBFInterpolator
from scipy.special import logsumexp
from scipy.stats import multivariate_t

from quadrom_vtk.analysis.box import first_apart, out_to_the_faces, spread_out
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.progress import progress

# From points of the cube (sets, d) to what each reading is off by, in its own deviations.
Misfit = Callable[[FloatArray], FloatArray]

_DRAWS, _STARTS, _ROUNDS = 4096, 12, 4


class Posterior(NamedTuple):
    """`best` (d,) has the least sum of squares, `least`. Other `peaks` fit nearly as well."""

    best: FloatArray
    least: float
    peaks: FloatArray
    samples: FloatArray
    weights: FloatArray

    def drawn(self, count: int) -> FloatArray:
        """Samples of equal weight."""
        return self.samples[
            np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)
        ]


def posterior(misfit: Misfit, dimension: int) -> Posterior:
    """Under an even prior, by importance sampling about every peak that least squares finds."""
    even = spread_out(dimension, _DRAWS)
    costs = _costs(misfit, even)
    starts = first_apart(even[np.argsort(costs)[: _DRAWS // 4]], _STARTS, 0.08)
    fits = sorted((_descend(misfit, start) for start in starts), key=lambda fit: fit.cost)
    proposals: list[multivariate_t] = []
    for fit in (fit for fit in fits if fit.cost < fits[0].cost + 6):
        # 12 is the even prior's own precision, which holds where the readings say nothing.
        shape = np.linalg.inv(fit.jac.T @ fit.jac + 12 * np.eye(dimension))
        gaps = (fit.x - known.loc for known in proposals)
        if all(gap @ np.linalg.solve(shape, gap) > 1 for gap in gaps):
            proposals.append(
                multivariate_t(fit.x, (shape + shape.T) / 2, df=4, allow_singular=True)
            )
    random, each = np.random.default_rng(0), 4 * _DRAWS // len(proposals)
    near = np.vstack([one.rvs(each, random).reshape(each, dimension) for one in proposals])
    near = near[((near >= 0) & (near <= 1)).all(axis=1)]
    samples, costs = np.vstack([even, near]), np.append(costs, _costs(misfit, near))
    densities = [np.log(each) + one.logpdf(samples) for one in proposals]
    logs = -costs / 2 - logsumexp([*densities, np.full(len(samples), np.log(_DRAWS))], axis=0)
    peaks = np.array([one.loc for one in proposals])
    return Posterior(fits[0].x, 2 * fits[0].cost, peaks, samples, np.exp(logs - logsumexp(logs)))


class Surrogate:
    """Stands in for a costly function of the cube, and learns it best where it is asked to."""

    def __init__(self, function: Callable[[FloatArray], FloatArray], dimension: int) -> None:
        self._function, self._dimension = function, dimension
        self._known = np.unique(out_to_the_faces(dimension, 8 * (dimension + 2)), axis=0)
        self._values = function(self._known)
        self._fit = RBFInterpolator(self._known, self._values, kernel="cubic")

    def __call__(self, units: FloatArray) -> FloatArray:
        return np.asarray(self._fit(units))

    def refine(self, find: Callable[[], Posterior]) -> None:
        """Add points about the posterior that `find` makes of the surrogate so far."""
        with progress(_ROUNDS, "fitting the readings") as bar:
            for turn in range(_ROUNDS):
                found = find()
                spread = found.drawn(2 * self._dimension + 2) - found.best
                for unit in (*found.peaks[:3], *(found.best + spread * (_ROUNDS + 1 - turn))):
                    unit = np.clip(unit, 0, 1)
                    if np.abs(self._known - unit).max(axis=1).min() > 1e-4:
                        self._known = np.vstack([self._known, unit])
                        self._values = np.vstack([self._values, self._function(unit[None])])
                self._fit = RBFInterpolator(self._known, self._values, kernel="cubic")
                bar.update()


def _costs(misfit: Misfit, units: FloatArray) -> FloatArray:
    blocks = np.array_split(units, 1 + len(units) // 1024)
    return np.concatenate([(misfit(block) ** 2).sum(axis=1) for block in blocks if len(block)])


def _descend(misfit: Misfit, start: FloatArray) -> scipy.optimize.OptimizeResult:
    steps = 1e-4 * np.eye(len(start))

    def slopes(unit: FloatArray) -> FloatArray:
        above, below = np.split(misfit(np.vstack([unit + steps, unit - steps])), 2)
        return (above - below).T / 2e-4

    return scipy.optimize.least_squares(
        lambda unit: misfit(unit[None])[0], start, slopes, bounds=(0, 1), max_nfev=60
    )
