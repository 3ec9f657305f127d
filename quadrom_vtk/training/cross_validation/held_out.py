"""The error on unseen runs: whole models trained again without them, beside the baselines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.training.cross_validation.baselines import baselines, fit_baselines
from quadrom_vtk.training.cross_validation.by_position import ByPosition
from quadrom_vtk.training.cross_validation.folds import affordable, all_folds
from quadrom_vtk.training.derived import DerivedStudy
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import Compressed, compress
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Settings


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The errors at the snapshots `rows`: the model's `own` by location, and the `rivals`'.

    `folds` is what makes a rival's own training hold out the same runs, if it must be told. Where
    the errors are on the runs' own meshes, `beside` has by location what that adds to the model's.
    """

    rows: IntArray
    own: dict[str, FloatArray]
    rivals: list[tuple[Settings, FloatArray]]
    folds: int | None
    beside: dict[str, FloatArray]


def hold_out(
    fit: Fit,
    twins: Sequence[Compressed],
    settings: Settings,
    dear: bool,
    by_position: ByPosition | None = None,
) -> HeldOut | None:
    """Score the procedure that made `fit`, or None where the runs are too few to spare one.

    `twins` are the same snapshots in the cells and on the faces.
    """
    data, design = fit.base.data, fit.base.design
    folds = (by_position and by_position.folds) or all_folds(data, design)
    usual = affordable(folds, design, by_position is not None)
    dear = dear or settings.method == "auto" or by_position is not None
    folds = folds[: settings.folds or affordable(folds, design, dear)]
    if not folds:
        return None
    workers, rivals = data.snapshots.workers, baselines(fit.base)
    data, *twins = (replace(one, snapshots=one.snapshots.local()) for one in (data, *twins))
    task = partial(
        fold_errors, data, design, settings, twins=twins, rivals=rivals, by_position=by_position
    )
    if isinstance(data.snapshots.study, DerivedStudy):  # It has no file that workers could open.
        workers = None
    errors = np.hstack(list((workers.map if workers else map)(task, folds)))
    own = dict(zip((one.snapshots.at for one in (data, *twins)), errors, strict=False))
    others = list(zip(rivals, errors[len(own) :], strict=False))
    unmoved = zip(own, errors[len(own) + len(rivals) :], strict=False)
    beside = {at: np.sqrt(np.maximum(own[at] ** 2 - found**2, 0)) for at, found in unmoved}
    beside |= by_position.added([data, *twins]) if by_position else {}
    rows = np.concatenate(list(map(by_position.scored, folds)) if by_position else folds)
    return HeldOut(rows, own, others, None if len(folds) == usual else len(folds), beside)


def fold_errors(
    data: Compressed,
    design: Design,
    settings: Settings,
    held: IntArray,
    *,
    twins: Sequence[Compressed] = (),
    rivals: Sequence[Settings] = (),
    by_position: ByPosition | None = None,
) -> FloatArray:
    """The errors at the snapshots `held` of models that know nothing of them.

    There is a row for the model, one for it at each of the `twins`, and one for each rival.
    `by_position` takes them on the runs' own meshes, and adds the model's rows on the study's mesh.
    """
    if by_position and (fresh := by_position.for_fold(held)) is not by_position:
        by_position = fresh
        located = (replace(one.snapshots, study=by_position.study) for one in (data, *twins))
        data, *twins = (compress(one, settings.kept) for one in located)
    base = fit_pod_rbf(data, design, np.delete(np.arange(len(design)), held), settings)
    own = fit_method(base, settings)[0]
    pairs = [(own, where) for where in (data, *twins)]
    fits = fit_baselines(base, list(rivals))
    if by_position is None:
        return _on_the_studys_mesh([*pairs, *((fit, data) for fit in fits)], design, held)
    rows = by_position.scored(held)
    weights = [fit.weights(design[rows]) for fit in (own, *fits)]
    errors = list(by_position.errors([own, *fits], [data, *twins], held, weights))
    return np.vstack([np.transpose(errors), _on_the_studys_mesh(pairs, design, rows)])


def _on_the_studys_mesh(
    pairs: Sequence[tuple[Fit, Compressed]], design: Design, rows: IntArray
) -> FloatArray:
    return np.array([Scorer(at).errors(fit, rows, fit.weights(design[rows])) for fit, at in pairs])
