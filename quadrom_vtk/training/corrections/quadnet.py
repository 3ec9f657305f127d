"""QuadNet and QuadNet-mu, in two stages that never form the operator for every run.

The weighted residuals are compressed to a few shapes. One stage learns the shapes as functions of
position, and the other their weights as functions of the coefficients and the parameters.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.progress import Bar, progress
from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.rom.correction import Correction, polynomial_terms
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.training.corrections.sampling import candidate_vertices, train_on_sample
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.networks import deeponet, parameter_branch
from quadrom_vtk.training.networks.spatial_data import spatial_data
from quadrom_vtk.training.pod.decomposition import decompose, rank_for_energy
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.regression.ridge import ridge_regression
from quadrom_vtk.training.settings import NetworkOptions

_MOST_SHAPES = 32
_SHAPE_ENERGY = 1 - 1e-5


def fit_quadnet(base: PodRbf, method: str, order: int, options: NetworkOptions) -> Fit:
    """`method` is "quadnet" or "quadnet-mu"."""
    residuals = base.pod.residuals(base.rank) / base.unit
    steps = options.steps or deeponet.STEPS
    total = steps + parameter_branch.STEPS * (method == "quadnet-mu")
    with progress(total, LABELS[method], options.progress) as bar:
        if method == "quadnet":
            correction, shapes, left_out = _fixed_operator(base, residuals, order)
        else:
            correction, shapes, left_out = _varying_operator(base, residuals, order, options, bar)
        candidates = candidate_vertices(len(base.data.snapshots.points), options)
        data = spatial_data(base.data, base.modes, shapes, candidates)
        stage = deeponet.DeepONetTrainer(data, steps, options.seed, options.device)
        rows = train_on_sample(base, data, stage, steps, bar, options)
    # Products of extrapolated coefficients run wild. Leaving runs out tests one spacing, no more.
    correction = replace(correction, reach=0.5 + len(base.inputs) ** (-1 / base.inputs.shape[1]))
    vertices = None if options.vertices is None else data.vertices[rows]
    return Fit(
        base, method, correction, None, stage.export(rows), lambda: left_out * base.unit, vertices
    )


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


def _terms(base: PodRbf, order: int) -> tuple[FloatArray, FloatArray]:
    """The terms of the true coefficients, and of those predicted without the run."""
    return (
        polynomial_terms(base.coefficients / base.unit, order),
        polynomial_terms(base.left_out / base.unit, order),
    )


def _fixed_operator(
    base: PodRbf, residuals: FloatArray, order: int
) -> tuple[Correction, FloatArray, FloatArray]:
    """The operator that is best for the paper's loss, as shapes for the networks to learn."""
    terms, unseen = _terms(base, order)
    weights = paper_weights(residuals)
    fit = ridge_regression(terms, unseen, residuals, weights, base.groups)
    shapes, project = leading_shapes(weights[:, None] * (terms @ fit.solution))
    return Correction(order, base.unit, fit.solution @ project), shapes, fit.left_out @ project


def _varying_operator(
    base: PodRbf, residuals: FloatArray, order: int, options: NetworkOptions, bar: Bar
) -> tuple[Correction, FloatArray, FloatArray]:
    """Weights = terms @ constant + |coefficients|^2 * network(parameters).

    The sum of squares is the one quadratic form that never crosses zero, so the network's target
    stays bounded.
    """
    # Between the paper's loss and the squared relative error: near the mean relative error.
    weights = np.sqrt(paper_weights(residuals) * base.unit / base.norms)
    shapes, project = leading_shapes(weights[:, None] * residuals)
    sizes = np.linalg.norm(shapes, axis=1) + np.finfo(float).tiny
    targets = residuals @ project * sizes
    terms, unseen = _terms(base, order)
    squares = np.zeros(terms.shape[1])
    squares[np.cumsum(np.arange(1, base.rank + 1)) - 1] = 1

    rows = base.design.thinned(parameter_branch.MOST_ROWS)
    gains, wanted = weights * (terms @ squares), weights[:, None] * targets
    hidden = parameter_branch.hidden_layers(
        base.inputs[rows], gains[rows], wanted[rows], options.seed, options.device, bar
    )
    features = parameter_branch.features_of(hidden, base.inputs)
    design, unseen = (np.hstack([t, (t @ squares)[:, None] * features]) for t in (terms, unseen))
    fit = ridge_regression(design, unseen, targets, weights, base.groups)
    constant, last = np.split(fit.solution / sizes, [len(squares)])
    gain = np.outer(squares, np.ones(len(shapes)))
    network = Network((*hidden.layers, last))
    return Correction(order, base.unit, constant, gain, network), shapes, fit.left_out / sizes
