"""The error on unseen runs: whole models trained again without them, beside the baselines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.validation import LABELS, Score, Validation
from quadrom_vtk.training.corrections.quad_ls import fit_quad_ls
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import Compressed
from quadrom_vtk.training.pod_rbf import PodRbf, best_pod, fit_pod_rbf
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Settings

_FOLDS = 10
# (runs to hold out, most folds): training again is cheap without a network, and dear with one.
_CHEAP, _DEAR = (100, _FOLDS), (10, 3)
_MANY_SNAPSHOTS = 1500
# Holding out a line doubles a grid's spacing, which alone explains an error this much larger.
_TOO_EASY = 4


@dataclass(frozen=True, eq=False)
class HeldOut:
    """`errors` (models, len(rows)) of the model and then of its baselines."""

    rows: IntArray
    errors: FloatArray


def hold_out(fit: Fit, settings: Settings, dear: bool) -> HeldOut | None:
    """Score the procedure that made `fit`, or None where the runs are too few to spare one."""
    data, design = fit.base.data, fit.base.design
    dear = dear or settings.method == "auto" or len(design) > _MANY_SNAPSHOTS
    wanted, most = _DEAR if dear else _CHEAP
    folds: list[IntArray] = []
    for rows in _folds(fit.base):
        enough = len(folds) == most or sum(design[fold].count for fold in folds) >= wanted
        if (
            not enough
            and np.delete(data.coordinates, rows, 0).any()
            and len(design) - len(rows) > 1
        ):
            folds.append(rows)
    if not folds:
        return None
    workers = data.snapshots.workers
    task = partial(fold_errors, replace(data, snapshots=data.snapshots.local()), design, settings)
    errors = list((workers.map if workers else map)(task, folds))
    return HeldOut(np.concatenate(folds), np.hstack(errors))


def _folds(base: PodRbf) -> list[IntArray]:
    """Folds of runs, or a grid's inner lines where a run alone is far easier than its line."""
    if base.choice.axis is not None:
        truth = base.pod.coefficients
        alone, in_line = (
            np.linalg.norm(base.choice.rbf.left_out(base.inputs, truth, groups) - truth, axis=1)
            for groups in (base.groups, base.lines)
        )
        if np.median(in_line) > _TOO_EASY * np.median(alone):
            inner = np.random.default_rng(0).permutation(np.arange(1, base.lines.max()))
            return [np.flatnonzero(base.lines == line) for line in inner]
    return list(base.design.folds(_FOLDS))


def fold_errors(data: Compressed, design: Design, settings: Settings, held: IntArray) -> FloatArray:
    """The errors at the snapshots `held` of models that know nothing of them: (4, len(held))."""
    base = fit_pod_rbf(data, design, np.delete(np.arange(len(design)), held), settings)
    fits = [fit_method(base, settings)[0], *_baselines(base)]
    return np.array([Scorer(data).errors(fit, held, fit.weights(design[held])) for fit in fits])


def table(fit: Fit, held: HeldOut) -> Validation:
    """The scores, with the ranks and sizes of the models of all the runs."""
    own = LABELS[fit.method] + ", cubic" * bool(fit.correction and fit.correction.order == 3)
    labels = [f"{own} (this model)", "POD-RBF", "Quad-LS", "POD-RBF at its best rank"]
    fits = [fit, *_baselines(fit.base)]
    scores = (
        Score(label, one.base.rank, float(errors.mean()), float(np.median(errors)), int(one.size))
        for label, one, errors in zip(labels, fits, held.errors, strict=True)
    )
    return Validation(fit.base.design[held.rows].count, tuple(scores))


def _baselines(base: PodRbf) -> list[Fit]:
    base = replace(base, network=None) if base.network else base
    choice, rank = best_pod(base.options)
    return [Fit(base), fit_quad_ls(base, 2, None), Fit(replace(base, choice=choice, rank=rank))]
