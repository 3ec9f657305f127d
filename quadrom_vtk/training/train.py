"""`train`: from a study to a model."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from quadrom_vtk.errors import warn
from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.accuracy.scoring import volume_weights as weights_of
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.model import Model
from quadrom_vtk.rom.parameters import ParameterSpace
from quadrom_vtk.study import Study
from quadrom_vtk.training.cross_validation import held_out
from quadrom_vtk.training.cross_validation.calibration import calibrate
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import compress
from quadrom_vtk.training.pod.snapshots import Snapshots, chosen_fields, names_of
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.settings import DEFAULT_RANK, Settings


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
    ridge: float | str | None = None,
    preset: str | None = None,
    steps: int | None = None,
    vertices: float | ArrayLike | None = None,
    sampling: str | None = None,
    validate: bool = True,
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
        ridge: for "quad-ls": "auto", or a share of the largest squared singular value of the terms.
        preset: "paper" for the paper's architecture, loss and stopping rule.
        steps: of the spatial networks' training (600; with the preset, at most 20,000).
        vertices: train the networks on this fraction of the vertices, or on these indices.
        sampling: how a fraction is drawn: "adaptive" (the default), "qr", "boltzmann", "uniform".
        validate: measure the error on held-out runs. The predictions are the same without it.
        seed: of the networks' initial weights and samples.
        device: the torch device that trains the networks.
        scheduler: the address of a Dask scheduler that shares this machine's files.
        progress: show progress bars; by default on a terminal only.
    """
    settings = Settings(
        method=method, rank=rank, energy=energy, max_rank=max_rank, order=order,
        regressor=regressor, kernel=kernel, log=None if log is None else names_of(log), ridge=ridge,
        preset=preset, steps=steps, vertices=vertices, sampling=sampling, seed=seed, device=device,
        progress=progress,
    )  # fmt: skip
    fields = chosen_fields(study, field, magnitude)
    runs = Design.of(study)
    volumes = weights_of(study.geometry) if volume_weights else None
    parts = []
    with Workers(scheduler=scheduler) if scheduler else contextlib.nullcontext() as workers:
        for name, as_magnitude in fields.items():
            snapshots = Snapshots(study, name, as_magnitude, volumes, workers)
            part, space = _train_field(snapshots, runs, settings, validate)
            parts.append(part)
            # The fields share the parameters' scales, so the first one's choice holds.
            settings = replace(settings, log=tuple(p.name for p in space.parameters if p.log))
    varies = study.time_parameter in [p.name for p in space.varying]
    return Model(study.geometry, space, study.time_parameter if varies else None, tuple(parts))


def _train_field(
    snapshots: Snapshots, runs: Design, settings: Settings, validate: bool
) -> tuple[FieldModel, ParameterSpace]:
    fixed = not settings.chooses_rank and settings.energy is None
    asked = (settings.rank or DEFAULT_RANK) if fixed else None
    data = compress(snapshots, asked)
    base = fit_pod_rbf(data, runs, np.arange(len(runs)), settings)
    if asked is not None and base.rank < asked:
        warn(
            f"The snapshots of {snapshots.name!r} have rank {base.rank}, "
            f"so the rank is capped at {base.rank} and not {asked}."
        )
    fit, dear = fit_method(base)
    held = held_out.hold_out(fit, settings, dear) if validate else None
    if validate and held is None:
        warn("There are too few runs to hold one out, so the error on unseen runs is unknown.")
    part = FieldModel(
        source=snapshots.name,
        magnitude=snapshots.magnitude,
        volume_weighted=snapshots.volumes is not None,
        method=fit.method,
        regressor=base.regressor_name,
        vertex_values=data.lift(fit.directions),
        network=fit.network,
        dynamics=fit.dynamics,
        typical_norm=base.unit,
        singular_values=base.pod.singular_values,
        trained_vertices=fit.vertices,
        estimate=calibrate(fit, held),
        validation=held_out.table(fit, held) if held else None,
    )
    return part, base.space
