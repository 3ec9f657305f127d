"""`loo_errors`: POD-RBF's error at each run, when that run is left out."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.accuracy.scoring import squared_norms
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import compress
from quadrom_vtk.training.pod.decomposition import decompose
from quadrom_vtk.training.pod.snapshots import Snapshots, chosen_fields, combined
from quadrom_vtk.training.pod.survey import field_limits, survey
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.settings import DEFAULT_RANK, Settings
from quadrom_vtk.transfer.limits import UNLIMITED, Limits, keep_within


def loo_errors(
    study: Study,
    field: str | None = None,
    *,
    rank: int = DEFAULT_RANK,
    kernel: str | None = None,
    magnitude: bool = False,
) -> FloatArray:
    """Leave-one-out cross-validation of POD-RBF.

    The modes and the interpolant are those of the other runs. The kernel, unless given, and the
    parameters' ranges are those of all. A run that errs far more than its neighbours is suspect.

    Args:
        study: the runs.
        field: may be left out where the study has one.
        rank: the number of POD modes.
        kernel: the RBF's, by scipy's name; by default the spline that errs least.
        magnitude: model a vector's length.

    Returns:
        (M,) the relative error at each snapshot, of a model that was fitted without its run.

    Example:
        >>> worst = study.names[qv.loo_errors(study, rank=8).argmax()]
    """
    settings = Settings(method="pod", rank=rank, kernel=kernel)
    [(name, as_magnitude)] = chosen_fields(study, field, magnitude).items()
    design = Design.of(study)
    data = compress(Snapshots(study, name, as_magnitude), rank)
    base = fit_pod_rbf(data, design, np.arange(len(design)), settings)
    truth = base.pod.coefficients
    # Interpolation is linear, so it can come before the projection on each fold's own modes.
    predictions = base.choice.rbf.left_out(base.inputs, truth, base.groups)
    for group in np.unique(base.groups):
        held = base.groups == group
        modes = decompose(truth[~held]).modes[:rank]
        predictions[held] = predictions[held] @ modes.T @ modes
    limits = field_limits(data.snapshots, [survey(data.snapshots)])
    if limits == UNLIMITED:
        return np.linalg.norm(predictions - truth, axis=1) / base.norms
    recipes = data.recipes(predictions @ base.pod.modes)
    blocks = data.snapshots.map(_clipped_misfit, lambda _: (recipes, limits))
    return np.sqrt(sum(part for _, part in blocks)) / base.norms


def _clipped_misfit(values: FloatArray, recipes: FloatArray, limits: Limits) -> FloatArray:
    return squared_norms(keep_within(combined(values, recipes), limits) - values)
