"""QuadNet and QuadNet-mu, in two stages that never form the operator for every run.

The weighted residuals are compressed to a few shapes. One stage learns the shapes as functions of
position, and the other their weights as functions of the coefficients and the parameters.
"""

from __future__ import annotations

from dataclasses import replace

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.progress import progress
from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.rom.correction import Correction
from quadrom_vtk.training.corrections.mionet import varying_operator
from quadrom_vtk.training.corrections.residuals import (
    known_and_unseen_terms,
    leading_shapes,
    paper_weights,
)
from quadrom_vtk.training.corrections.sampling import candidate_vertices, train_on_sample
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.networks import deeponet, parameter_branch
from quadrom_vtk.training.networks.spatial_data import spatial_data
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.regression.ridge import ridge_regression
from quadrom_vtk.training.settings import NetworkOptions


def fit_quadnet(base: PodRbf, method: str, order: int, options: NetworkOptions) -> Fit:
    """`method` is "quadnet" or "quadnet-mu"."""
    residuals = base.pod.residuals(base.rank) / base.unit
    steps = options.steps or deeponet.STEPS
    total = steps + 2 * parameter_branch.STEPS * (method == "quadnet-mu")
    with progress(total, LABELS[method], options.progress) as bar:
        if method == "quadnet":
            correction, shapes, left_out = _fixed_operator(base, residuals, order)
        else:
            correction, shapes, left_out = varying_operator(base, residuals, order, options, bar)
        candidates = candidate_vertices(base.data.snapshots.count, options)
        data = spatial_data(base.data, base.modes, shapes, candidates)
        stage = deeponet.DeepONetTrainer(data, steps, options.seed, options.device)
        rows = train_on_sample(base, data, stage, steps, bar, options)
    # Products of extrapolated coefficients run wild. Leaving runs out tests one spacing, no more.
    correction = replace(correction, reach=0.5 + len(base.inputs) ** (-1 / base.inputs.shape[1]))
    vertices = None if options.vertices is None else data.vertices[rows]
    return Fit(
        base, method, correction, shapes, stage.export(rows), lambda: left_out * base.unit, vertices
    )


def _fixed_operator(
    base: PodRbf, residuals: FloatArray, order: int
) -> tuple[Correction, FloatArray, FloatArray]:
    """The operator that is best for the paper's loss, as shapes for the networks to learn."""
    terms, unseen = known_and_unseen_terms(base, order)
    weights = paper_weights(residuals)
    fit = ridge_regression(terms, unseen, residuals, weights, base.groups)
    shapes, project = leading_shapes(weights[:, None] * (terms @ fit.solution))
    return Correction(order, base.unit, fit.solution @ project), shapes, fit.left_out @ project
