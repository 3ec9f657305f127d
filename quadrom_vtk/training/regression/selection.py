"""Choosing the regressor, the parameters' scales and the rank by leave-one-out error."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.estimate import TINY, neighbours
from quadrom_vtk.rom.rbf import KERNELS, distances
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.decomposition import Pod
from quadrom_vtk.training.regression.rbf import Rbf
from quadrom_vtk.training.settings import Search

# A choice among kernels is made on at most this many snapshots, since each costs their cube.
_MOST_ROWS = 600
# Of runs that were meshed apart, the modes within this factor of the weakest are the meshes' noise.
_PLATEAU = 2.5
_SPLINES = tuple(name for name, kernel in KERNELS.items() if not kernel.has_width)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A regressor with its left-out relative errors (rows, K), squared, mode by mode.

    `missed` is what remains of a snapshot when a mode is not kept, and `misfit` when it is.
    `closeness` (K,) is the gap that a prediction meets, as a share of the gap of a run left out.
    It is 1 for a mode of noise, which is missed as much however near the runs are.
    On a grid, whole lines are left out, across the parameter `axis` where that errs most.
    """

    regressor: str
    rbf: Rbf
    log: tuple[str, ...]
    misfit: FloatArray
    missed: FloatArray
    closeness: FloatArray
    axis: str | None

    @cached_property
    def by_rank(self) -> FloatArray:
        """POD-RBF's mean left-out error at rank 1, 2, ..., K."""
        return self._errors(1).mean(axis=0)

    def _errors(self, closeness: FloatArray | float) -> FloatArray:
        tail = np.cumsum(self.missed[:, ::-1], axis=1)[:, -2::-1]
        misfit = np.cumsum(self.misfit * closeness**2, axis=1)
        return np.sqrt(misfit + np.pad(tail, ((0, 0), (0, 1))))

    def best_rank(self, most: int | None = None) -> int:
        """The least rank that is within a thousandth of the least error.

        By the geometric mean: a run at the range's end is extrapolated when it is left out, and
        its large error alone would argue for too few modes.
        """
        errors = np.exp(np.log(self._errors(self.closeness)[:, :most] + 1e-16).mean(axis=0))
        return 1 + int(np.argmax(errors <= 1.001 * errors.min() + 1e-15))

    def interpolation_error(self, rank: int | None) -> float:
        """The mean error of the first `rank` coefficients: what no correction can remove."""
        return float(np.sqrt(self.misfit[:, :rank].sum(axis=1)).mean())


def candidates(design: Design, pod: Pod, search: Search) -> list[Candidate]:
    """Every regressor that the search leaves open, scored on all the modes' coefficients."""
    rows = design.thinned(_MOST_ROWS)
    few, targets = design[rows], pod.coefficients[rows]
    norms = pod.norms[rows, None]
    ways: dict[str | None, IntArray] = {n: lines[rows] for n, lines in design.grid_lines().items()}
    ways = ways or {None: few.units}
    noise = design.remeshed & (pod.singular_values < _PLATEAU * pod.singular_values[-1])

    def scored(log: tuple[str, ...], wide: bool) -> Iterator[Candidate]:
        inputs = few.inputs(design.space(log))
        missed = (targets / norms) ** 2
        closeness = {
            axis: np.where(noise, 1, _closeness(inputs, groups)) for axis, groups in ways.items()
        }
        for regressor, rbf in regressors(inputs, targets, search, wide):
            found = []
            for axis, groups in ways.items():
                misfit = ((rbf.left_out(inputs, targets, groups) - targets) / norms) ** 2
                misfit = np.nan_to_num(misfit, nan=1e30)
                found.append(Candidate(regressor, rbf, log, misfit, missed, closeness[axis], axis))
            yield max(found, key=lambda candidate: candidate.interpolation_error(None))

    def error(log: tuple[str, ...]) -> float:
        return min(candidate.interpolation_error(None) for candidate in scored(log, False))

    log = search.log or ()
    if search.log is None and search.wide:
        least = error(log)
        for name, values in design.parameters.items():
            if 0 < values.min() < values.max() and (tried := error((*log, name))) < least:
                log, least = (*log, name), tried
        # The splines' choice of scale need not suit the other kernels.
        return [found for scales in dict.fromkeys([(), log]) for found in scored(scales, True)]
    return list(scored(log, search.wide))


def _closeness(inputs: FloatArray, groups: IntArray) -> float:
    """Near one for random runs. Evenly spaced ones miss each other more than a prediction does."""
    dimension = inputs.shape[1]
    among = distances(inputs, inputs)
    among[groups[:, None] == groups] = np.inf
    anywhere = distances(np.random.default_rng(0).uniform(-0.5, 0.5, (256, dimension)), inputs)
    new, own = (np.log(neighbours(d, dimension)[2] + TINY).mean() for d in (anywhere, among))
    return float(np.exp(min(new - own, 0)))


def regressors(
    inputs: FloatArray, targets: FloatArray, search: Search, wide: bool
) -> Iterator[tuple[str, Rbf]]:
    """Those that the search leaves open, each with its kind."""
    count, dimension = inputs.shape
    if search.regressor != "gp":
        spacing = count ** (-1 / dimension)
        for name in [search.kernel] if search.kernel else KERNELS if wide else _SPLINES:
            widths = np.geomspace(spacing, 3, 8) if KERNELS[name].has_width else np.ones(1)
            yield from (("rbf", Rbf(name, np.full(dimension, width))) for width in widths)
    if search.regressor == "gp" or (wide and not search.regressor and not search.kernel):
        from quadrom_vtk.training.regression.gaussian_process import COVARIANCES, tuned_process

        yield from (("gp", tuned_process(name, inputs, targets)) for name in COVARIANCES)
