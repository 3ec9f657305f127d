"""What the modes miss, weighted and compressed for the networks to learn."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.correction import polynomial_terms
from quadrom_vtk.training.pod.decomposition import decompose, rank_for_energy
from quadrom_vtk.training.pod_rbf import PodRbf

_MOST_SHAPES = 32
_SHAPE_ENERGY = 1 - 1e-5


def paper_weights(residuals: FloatArray) -> FloatArray:
    """1 / |residual|, as in the paper's loss, but bounded where a residual vanishes: (M,)."""
    sizes = np.linalg.norm(residuals, axis=1)
    return 1 / np.maximum(sizes, 1e-2 * np.sqrt(np.mean(sizes**2)) or 1.0)


def leading_shapes(weighted: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Shapes (K, m) that span the rows of `weighted`, each as large as it matters.

    Also what takes a residual to their weights, (m, K).
    """
    pod = decompose(weighted)
    count = min(rank_for_energy(pod.singular_values, _SHAPE_ENERGY), _MOST_SHAPES)
    if not pod.singular_values[0]:
        return np.zeros_like(pod.modes), np.zeros_like(pod.modes.T)
    sizes = pod.singular_values[:count] / pod.singular_values[0]
    return pod.modes[:count] * sizes[:, None], pod.modes[:count].T / sizes


def known_and_unseen_terms(base: PodRbf, order: int) -> tuple[FloatArray, FloatArray]:
    """The terms of the true coefficients, and of those predicted without the run."""
    return (
        polynomial_terms(base.coefficients / base.unit, order),
        polynomial_terms(base.left_out / base.unit, order),
    )
