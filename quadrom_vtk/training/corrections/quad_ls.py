"""Quad-LS: the operator at each vertex, by least squares."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.rom.correction import Correction, polynomial_terms
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.regression.ridge import STRENGTHS, RidgeFit, ridge_regression


def fit_quad_ls(base: PodRbf, order: int, ridge: float | str | None) -> Fit:
    """`ridge` is a strength, "auto" to choose it by leaving runs out, or None for the plain fit."""
    terms = polynomial_terms(base.coefficients / base.unit, order)
    residuals = base.pod.residuals(base.rank) / base.unit

    def regression() -> RidgeFit:
        unseen = polynomial_terms(base.left_out / base.unit, order)
        # Left to choose, it weights the runs as the relative error does.
        weights = base.unit / base.norms if ridge == "auto" else np.ones(len(terms))
        strengths = STRENGTHS if ridge == "auto" else [float(ridge or STRENGTHS[-1])]
        return ridge_regression(terms, unseen, residuals, weights, base.groups, strengths)

    found = regression() if ridge else None
    shapes = found.solution if found else np.linalg.lstsq(terms, residuals, rcond=None)[0]
    return Fit(
        base,
        "quad-ls",
        Correction(order, base.unit, np.eye(len(shapes))),
        shapes,
        shapes_left_out=lambda: (
            (found or regression()).left_out @ np.linalg.pinv(shapes) * base.unit
        ),
    )
