"""The error on unseen runs: whole models trained again without them, beside the baselines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.training.cross_validation.baselines import baselines, fit_baselines
from quadrom_vtk.training.cross_validation.folds import affordable, all_folds
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import Compressed
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Settings


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The errors at the snapshots `rows`: the model's `own` by location, and the `rivals`'.

    `folds` is what makes a rival's own training hold out the same runs, if it must be told.
    """

    rows: IntArray
    own: dict[str, FloatArray]
    rivals: list[tuple[Settings, FloatArray]]
    folds: int | None


def hold_out(
    fit: Fit, twins: Sequence[Compressed], settings: Settings, dear: bool
) -> HeldOut | None:
    """Score the procedure that made `fit`, or None where the runs are too few to spare one.

    `twins` are the same snapshots in the cells and on the faces.
    """
    data, design = fit.base.data, fit.base.design
    folds = all_folds(data, design)
    usual = affordable(folds, design, False)
    folds = folds[: settings.folds or affordable(folds, design, dear or settings.method == "auto")]
    if not folds:
        return None
    workers, rivals = data.snapshots.workers, baselines(fit.base)
    data, *twins = (replace(one, snapshots=one.snapshots.local()) for one in (data, *twins))
    task = partial(fold_errors, data, design, settings, twins=twins, rivals=rivals)
    errors = np.hstack(list((workers.map if workers else map)(task, folds)))
    own = dict(zip((one.snapshots.at for one in (data, *twins)), errors, strict=False))
    others = list(zip(rivals, errors[len(own) :], strict=True))
    return HeldOut(np.concatenate(folds), own, others, None if len(folds) == usual else len(folds))


def fold_errors(
    data: Compressed,
    design: Design,
    settings: Settings,
    held: IntArray,
    *,
    twins: Sequence[Compressed] = (),
    rivals: Sequence[Settings] = (),
) -> FloatArray:
    """The errors at the snapshots `held` of models that know nothing of them.

    There is a row for the model, one for it at each of the `twins`, and one for each rival.
    """
    base = fit_pod_rbf(data, design, np.delete(np.arange(len(design)), held), settings)
    own = fit_method(base, settings)[0]
    pairs = [(own, where) for where in (data, *twins)]
    pairs += [(fit, data) for fit in fit_baselines(base, list(rivals))]
    return np.array([Scorer(at).errors(fit, held, fit.weights(design[held])) for fit, at in pairs])
