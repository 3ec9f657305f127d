"""`train`."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from quadrom_vtk.api.model import Model
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.pod.snapshots import chosen_fields, names_of
from quadrom_vtk.training.settings import Settings
from quadrom_vtk.training.train import train_model


def train(
    study: Study,
    field: str | Sequence[str] | None = None,
    *,
    method: str = "quadnet-mu",
    rank: int | None = None,
    energy: float | None = None,
    max_rank: int | None = None,
    magnitude: bool = False,
    order: int | None = None,
    regressor: str | None = None,
    kernel: str | None = None,
    log: str | Sequence[str] | None = None,
    volume_weights: bool = False,
    centre: bool | None = None,
    cells: bool = True,
    clip: bool = True,
    align: bool | None = None,
    periodic: bool = False,
    skip_bad: bool = False,
    ridge: float | str | None = None,
    preset: str | None = None,
    steps: int | None = None,
    vertices: float | ArrayLike | None = None,
    sampling: str | None = None,
    validate: bool = True,
    folds: int | None = None,
    seed: int = 0,
    device: str = "cpu",
    scheduler: str | None = None,
    progress: bool | None = None,
) -> Model:
    """Train a reduced model of one field or several. `print(model.summary())` shows its error.

    Args:
        study: the runs.
        field: a name or several. It may be left out where the study has one field.
        method: "pod", "quad-ls", "quadnet", "quadnet-mu", or "auto" to choose the correction,
            the rank, the regressor and the parameters' scales by cross-validation.
        rank: the number of modes; 3 unless `energy`, `max_rank` or "auto" decides.
        energy: keep the fewest modes that hold this share of the squared singular values.
        max_rank: the most modes that cross-validation, or `energy`, may keep.
        magnitude: model each vector's length, as ``<field>_magnitude``.
        order: 2 for a quadratic correction (the default), 3 to add cubic terms.
        regressor: from parameters to coefficients: "rbf" (the default), "gp" or "network".
        kernel: the RBF's, by scipy's name; by default the spline of least leave-one-out error.
        log: the parameters to treat on a logarithmic scale.
        volume_weights: weight each vertex by its share of the domain, in the fit and the errors.
        centre: subtract the runs' mean before the POD. By default only "auto" tries it.
        cells: keep the solver's cell and face values, where the study has them.
        clip: keep a scalar non-negative, or within 0 and 1, if every run does.
        align: model the fields on a mesh that goes with their fronts. By default only "auto" tries
            it, where the error is large, and keeps it if it wins on held-out runs.
        periodic: the runs are limit cycles. Model each cycle and its period, for any time.
        skip_bad: with `periodic`, go on without the runs in which no cycle is found.
        ridge: for "quad-ls": "auto", or a share of the largest squared singular value of the terms.
        preset: "paper" for the paper's architecture, loss and stopping rule.
        steps: of the spatial networks' training (600; with the preset, at most 20,000).
        vertices: train the networks on this fraction of the vertices, or on these indices.
        sampling: how a fraction is drawn: "adaptive" (the default), "qr", "boltzmann", "uniform".
        validate: measure the error on held-out runs. The predictions are the same without it.
        folds: how many tenths of the runs to hold out in turn; by default as many as is quick.
        seed: of the networks' initial weights and samples.
        device: the torch device that trains the networks.
        scheduler: the address of a Dask scheduler that shares this machine's files.
        progress: show progress bars; by default on a terminal only.

    Example:
        >>> accurate = qv.train(study, "T", method="auto")
        >>> accurate.error_bound(0.1) < qv.train(study, "T", method="pod").error_bound(0.1)
        True
    """
    settings = Settings(
        method=method, rank=rank, energy=energy, max_rank=max_rank, order=order,
        regressor=regressor, kernel=kernel, log=None if log is None else names_of(log), ridge=ridge,
        preset=preset, steps=steps, vertices=vertices, sampling=sampling, seed=seed, device=device,
        progress=progress, centre=centre, folds=folds, clip=clip, validate=validate, align=align,
        periodic=periodic, skip_bad=skip_bad,
    )  # fmt: skip
    trained = train_model(
        study, chosen_fields(study, field, magnitude), settings,
        volume_weights=volume_weights, cells=cells, scheduler=scheduler,
    )  # fmt: skip
    return Model(**vars(trained))
