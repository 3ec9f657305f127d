"""QuadNet-mu's operator in three forms, by cross-validation on the training runs.

    python -m examples.operator_forms DATA

All three have the same shapes and the same hidden layers of P, so only the form differs. The
spatial networks, which none of this touches, are left out. See docs/method.md.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

import quadrom_vtk as qv
from examples.paper.cases import backstep, cavity
from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.progress import progress
from quadrom_vtk.rom.correction import polynomial_terms
from quadrom_vtk.training.corrections.mionet import Problem
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.networks import parameter_branch
from quadrom_vtk.training.pod.compression import Compressed, compress
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.regression.ridge import ridge_regression
from quadrom_vtk.training.settings import Settings


def last_layer(
    problem: Problem, features: FloatArray, form: FloatArray, shapes: slice
) -> FloatArray:
    """For weights (q(a) · form) * P(mu)."""
    known, unseen = (
        (terms @ form)[:, None] * features for terms in (problem.terms, problem.unseen)
    )
    targets, groups = problem.targets[:, shapes], problem.base.groups
    return ridge_regression(known, unseen, targets, problem.weights, groups).solution


def full_form(problem: Problem, features: FloatArray, shape: int) -> tuple[FloatArray, FloatArray]:
    """The paper's: each shape has its own row of O, found by alternating least squares."""
    form, own = problem.squares, slice(shape, shape + 1)
    for _ in range(3):
        gains = features @ last_layer(problem, features, form, own)
        design = problem.terms * gains * problem.weights[:, None]
        misfit = problem.targets[:, shape] * problem.weights - design @ form
        gram = design.T @ design
        ridge = 1e-6 * np.trace(gram) * np.eye(len(gram))
        form = form + np.linalg.solve(gram + ridge, design.T @ misfit)
        form /= np.linalg.norm(form)
    return form, last_layer(problem, features, form, own)[:, 0]


def fold_errors(data: Compressed, design: Design, settings: Settings, held: IntArray) -> FloatArray:
    """A row for POD-RBF, the default form, that without its q(a) block, and the full form."""
    base = fit_pod_rbf(data, design, np.delete(np.arange(len(design)), held), settings)
    problem = Problem.of(base, base.pod.residuals(base.rank) / base.unit, 2)
    with progress(parameter_branch.STEPS, "P", False) as bar:
        [hidden] = problem.hidden_layers([np.zeros(0, int)], settings.networks, bar)
    inputs = design[held].inputs(base.space)
    coefficients = base.regressor(inputs)
    terms = polynomial_terms(coefficients / base.unit, 2)
    seen, new = (parameter_branch.features_of(hidden, x) for x in (base.inputs, inputs))
    scaled = (terms @ problem.squares)[:, None] * new
    default = np.hstack([terms, scaled]) @ problem.last_layer(hidden).solution
    no_block = scaled @ last_layer(problem, seen, problem.squares, slice(None))
    forms = (full_form(problem, seen, shape) for shape in range(len(problem.shapes)))
    full = np.column_stack([(terms @ form) * (new @ last) for form, last in forms])
    truth = data.coordinates[held]
    corrections = np.array([0 * full, default, no_block, full]) / problem.sizes @ problem.shapes
    misfit = truth - coefficients @ base.modes - corrections * base.unit
    return np.linalg.norm(misfit, axis=2) / np.linalg.norm(truth, axis=1)


def compare(study: qv.Study, kernel: str) -> FloatArray:
    """The mean error of each form over five folds."""
    data, design = compress(Snapshots(study, "U", True), 3), Design.of(study)
    folds = (fold_errors(data, design, Settings(kernel=kernel), held) for held in design.folds(5))
    return np.hstack(list(folds)).mean(axis=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for case in (backstep(Path(sys.argv[1])), cavity(Path(sys.argv[1]), Path(folder))):
            for study in (case.train, case.train[:30]):
                errors = " | ".join(f"{error:.2e}" for error in compare(study, case.kernel))
                print(f"| {case.name}, {len(study)} runs | {errors} |", flush=True)
