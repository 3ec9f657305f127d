"""A model's stated errors, beside those of its baselines."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.accuracy.validation import LABELS, Score, Validation
from quadrom_vtk.training.cross_validation import baselines
from quadrom_vtk.training.cross_validation.calibration import LeftOut
from quadrom_vtk.training.cross_validation.held_out import HeldOut
from quadrom_vtk.training.fit import Fit


def table(left_out: LeftOut, held: HeldOut) -> Validation:
    """The scores at one location, with the ranks and sizes of the models of all the runs."""
    fit, scorer = left_out.fit, left_out.scorer
    snapshots = scorer.data.snapshots
    errors = held.own[snapshots.at]
    label = LABELS[fit.method] + ", cubic" * bool(fit.correction and fit.correction.order == 3)
    stated, norms = left_out.between() or (errors, scorer.norms[held.rows])
    scores, models = [_score(f"{label} (this model)", fit, stated)], [_identity(fit)]
    rivals = held.rivals if snapshots.at == VERTICES else []
    fits = baselines.fit_baselines(fit.base, [settings for settings, _ in rivals])
    for name, rival, (settings, found) in zip(baselines.LABELS, fits, rivals, strict=False):
        options = baselines.options_of(settings, snapshots, held.folds)
        if _identity(rival) in models:
            score = replace(scores[models.index(_identity(rival))], label=name, options=())
        else:
            between = LeftOut(rival, scorer, held.rows, found, left_out.beside).between()
            score = replace(_score(name, rival, between[0] if between else found), options=options)
        scores.append(score)
        models.append(_identity(rival))
    absolute = float((stated * norms).mean() / np.sqrt(snapshots.count))
    measured = None if stated is errors else float(np.median(errors))
    return Validation(fit.base.design[held.rows].count, tuple(scores), absolute, measured)


def _score(label: str, fit: Fit, errors: FloatArray) -> Score:
    return Score(
        label, fit.base.rank, float(errors.mean()), float(np.median(errors)), int(fit.size)
    )


def _identity(fit: Fit) -> tuple[object, ...]:
    """Equal for two fits of the same runs that are one model."""
    base = fit.base
    shapes = None if fit.shapes is None else fit.shapes.tobytes()
    return fit.method, base.rank, id(base.choice), base.regressor_name, shapes
