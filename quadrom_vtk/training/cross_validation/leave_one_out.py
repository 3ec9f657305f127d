"""`loo_errors`: POD-RBF's error at each run, when that run is left out."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.study import Study
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import compress
from quadrom_vtk.training.pod.decomposition import decompose
from quadrom_vtk.training.pod.snapshots import Snapshots, chosen_fields
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.settings import DEFAULT_RANK, Settings


def loo_errors(
    study: Study,
    field: str | None = None,
    *,
    rank: int = DEFAULT_RANK,
    kernel: str | None = None,
    magnitude: bool = False,
) -> FloatArray:
    """Each snapshot's relative error under POD-RBF of the other runs: (M,).

    The modes and the interpolant are those of the other runs. The kernel, unless given, and the
    parameters' ranges are those of all. A run that errs far more than its neighbours is suspect.
    """
    settings = Settings(method="pod", rank=rank, kernel=kernel)
    [(name, as_magnitude)] = chosen_fields(study, field, magnitude).items()
    runs = Design.of(study)
    data = compress(Snapshots(study, name, as_magnitude), rank)
    base = fit_pod_rbf(data, runs, np.arange(len(runs)), settings)
    truth = base.pod.coefficients
    # Interpolation is linear, so it can come before the projection on each fold's own modes.
    predictions = base.choice.rbf.left_out(base.inputs, truth, base.groups)
    for group in np.unique(base.groups):
        held = base.groups == group
        modes = decompose(truth[~held]).modes[:rank]
        predictions[held] = predictions[held] @ modes.T @ modes
    return np.linalg.norm(predictions - truth, axis=1) / base.norms
