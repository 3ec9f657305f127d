"""From a study to a model."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from quadrom_vtk.errors import warn
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.accuracy.scoring import volume_weights as weights_of
from quadrom_vtk.rom.field import Expansion, FieldModel
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.parameters import ParameterSpace
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.cross_validation import held_out
from quadrom_vtk.training.cross_validation.calibration import calibrate
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import compress
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.settings import Settings


def train_model(
    study: Study,
    fields: dict[str, bool],
    settings: Settings,
    *,
    volume_weights: bool = False,
    validate: bool = True,
    scheduler: str | None = None,
) -> ReducedModel:
    """The model of `fields`, which say by name whether to model the magnitude."""
    design = Design.of(study)
    volumes = weights_of(study.geometry) if volume_weights else None
    parts = []
    with Workers(scheduler=scheduler) if scheduler else contextlib.nullcontext() as workers:
        for name, as_magnitude in fields.items():
            snapshots = Snapshots(study, name, as_magnitude, volumes, workers)
            part, space = _train_field(snapshots, design, settings, validate)
            parts.append(part)
            # The fields share the parameters' scales, so the first one's choice holds.
            settings = replace(settings, log=tuple(p.name for p in space.parameters if p.log))
    varies = study.time_parameter in [p.name for p in space.varying]
    return ReducedModel(
        study.geometry, space, study.time_parameter if varies else None, tuple(parts)
    )


def _train_field(
    snapshots: Snapshots, design: Design, settings: Settings, validate: bool
) -> tuple[FieldModel, ParameterSpace]:
    asked = settings.rank_rule.fixed
    data = compress(snapshots, asked)
    base = fit_pod_rbf(data, design, np.arange(len(design)), settings)
    if asked is not None and base.rank < asked:
        warn(
            f"The snapshots of {snapshots.name!r} have rank {base.rank}, "
            f"so the rank is capped at {base.rank} and not {asked}."
        )
    fit, dear = fit_method(base, settings)
    held = held_out.hold_out(fit, settings, dear) if validate else None
    if validate and held is None:
        warn("There are too few runs to hold one out, so the error on unseen runs is unknown.")
    validation = held_out.table(fit, held) if held else None
    expansion = Expansion(data.lift(fit.directions), base.unit, calibrate(fit, held), validation)
    part = FieldModel(
        source=snapshots.name,
        magnitude=snapshots.magnitude,
        volume_weighted=snapshots.volumes is not None,
        method=fit.method,
        regressor=base.regressor_name,
        parameters=base.space.varying,
        weights=fit.weight_map,
        expansions={VERTICES: expansion},
        network=fit.network,
        singular_values=base.pod.singular_values,
        trained_vertices=fit.vertices,
    )
    return part, base.space
