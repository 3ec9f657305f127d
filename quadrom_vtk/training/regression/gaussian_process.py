"""A Gaussian process: a width for each parameter and a noise level, by marginal likelihood."""

from __future__ import annotations

import numpy as np
import scipy.linalg
import scipy.optimize

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.rbf import KERNELS, distances
from quadrom_vtk.training.regression.rbf import Rbf

COVARIANCES = ("matern", "gaussian")
_WIDTHS = np.log([1e-2, 1e2])
_NOISE = np.log([1e-13, 1.0])


def tuned_process(kernel: str, inputs: FloatArray, targets: FloatArray) -> Rbf:
    """The process for `targets` (M, K). Its mean is an interpolant with a nugget.

    The outputs share the widths and the noise. Each has its own variance, and counts in the
    likelihood by its size.
    """
    centred = targets - targets.mean(axis=0)
    sizes = np.linalg.norm(centred, axis=0)
    count, dimension = inputs.shape
    if not sizes.any():
        return Rbf(kernel, np.ones(dimension), 1e-8)
    kept = sizes > 1e-8 * sizes.max()
    outputs, shares = centred[:, kept] / sizes[kept], sizes[kept] / sizes[kept].sum()

    def cost(logs: FloatArray) -> float:
        scaled = inputs / np.exp(logs[:-1])
        covariance = KERNELS[kernel].function(distances(scaled, scaled))
        covariance[np.diag_indices(count)] += np.exp(logs[-1])
        try:
            factor = scipy.linalg.cholesky(covariance, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            return 1e3
        whitened = scipy.linalg.solve_triangular(factor, outputs, lower=True, check_finite=False)
        misfit = shares @ np.log((whitened**2).sum(axis=0))
        return float(misfit + 2 * np.log(factor.diagonal()).mean())

    starts = [
        np.log([*[width] * dimension, noise])
        for width in (0.1, 0.3, 1.0)
        for noise in (1e-12, 1e-8, 1e-4)
    ]
    # The steps of the differences are wide, since the cost carries the factorisation's round-off.
    best = scipy.optimize.minimize(
        cost,
        min(starts, key=cost),
        method="L-BFGS-B",
        bounds=[_WIDTHS] * dimension + [_NOISE],
        options={"eps": 1e-2, "maxfun": 15 * (dimension + 2), "ftol": 1e-4},
    ).x
    return Rbf(kernel, np.exp(best[:-1]), float(np.exp(best[-1])))
