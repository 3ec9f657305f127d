"""From a study to a model."""

from __future__ import annotations

import contextlib
from functools import cache

import numpy as np

from quadrom_vtk.errors import warn
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.accuracy.scoring import volume_weights as weights_of
from quadrom_vtk.rom.field import Expansion, FieldModel
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.cross_validation.by_position import ByPosition
from quadrom_vtk.training.cross_validation.calibration import LeftOut
from quadrom_vtk.training.cross_validation.held_out import HeldOut, hold_out
from quadrom_vtk.training.cross_validation.table import table
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import Compressed, compress, norms_of
from quadrom_vtk.training.pod.decomposition import varying_share
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod.survey import field_limits, survey
from quadrom_vtk.training.pod_rbf import OFFSET, PodRbf, fit_pod_rbf
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Settings
from quadrom_vtk.training.shape import Shapes, changes_shape
from quadrom_vtk.transfer.limits import UNLIMITED


def train_model(
    study: Study,
    fields: dict[str, bool],
    settings: Settings,
    *,
    volume_weights: bool = False,
    cells: bool = True,
    clip: bool = True,
    validate: bool = True,
    scheduler: str | None = None,
) -> ReducedModel:
    """The model of `fields`, which say by name whether to model the magnitude."""
    design = Design.of(study)
    volumes = cache(lambda at: weights_of(study.geometry, at) if volume_weights else None)
    parts = []
    with Workers(scheduler=scheduler) if scheduler else contextlib.nullcontext() as workers:
        shapes = Shapes(study, design, workers) if changes_shape(study) else None
        shape, by_position = (shapes.model(), ByPosition(shapes)) if shapes else (None, None)
        for name, as_magnitude in fields.items():
            locations = study.locations(name) if cells else (VERTICES,)
            own = [
                Snapshots(study, name, as_magnitude, volumes(at), workers, at) for at in locations
            ]
            parts.append(_train_field(own, design, settings, clip, validate, by_position))
    space = design.space({p.name for part in parts for p in part.parameters if p.log})
    varies = study.time_parameter in [p.name for p in space.varying]
    return ReducedModel(
        study.geometry, space, study.time_parameter if varies else None, tuple(parts), shape
    )


def _train_field(
    located: list[Snapshots],
    design: Design,
    settings: Settings,
    clip: bool,
    validate: bool,
    by_position: ByPosition | None,
) -> FieldModel:
    """The model is fitted to the first of `located`, the vertices, and scored on each."""
    snapshots, asked = located[0], settings.rank_rule.fixed
    kept = asked and asked + (settings.centre or settings.method == "auto")
    data, *twins = (compress(one, kept) for one in located)
    base = fit_pod_rbf(data, design, np.arange(len(design)), settings)
    _warn_of_the_rank(base, settings)
    fit, dear = fit_method(base, settings)
    held = hold_out(fit, twins, settings, dear, by_position) if validate else None
    if validate and held is None:
        warn("There are too few runs to hold one out, so the error on unseen runs is unknown.")
    surveys = [survey(one) for one in located]
    return FieldModel(
        source=snapshots.name,
        magnitude=snapshots.magnitude,
        volume_weighted=snapshots.volumes is not None,
        method=fit.method,
        regressor=base.regressor_name,
        parameters=base.space.varying,
        weights=fit.weight_map,
        expansions={
            one.snapshots.at: _expansion(fit, one, found.variation, held)
            for one, found in zip((data, *twins), surveys, strict=True)
        },
        network=fit.network,
        singular_values=base.pod.singular_values,
        trained_vertices=fit.vertices,
        solved_at=snapshots.study.solved_at.get(snapshots.name),
        limits=field_limits(snapshots, surveys) if clip else UNLIMITED,
    )


def _expansion(fit: Fit, data: Compressed, variation: float, held: HeldOut | None) -> Expansion:
    scorer, at = Scorer(data), data.snapshots.at
    left_out = (
        LeftOut(fit, scorer, held.rows, held.own[at], held.beside.get(at))
        if held
        else LeftOut(fit, scorer)
    )
    linear = scorer.directions(fit)[: fit.weight_map.linear]
    return Expansion(
        values=data.snapshots.combine(scorer.recipes(fit)),
        gram=None if at == VERTICES and not fit.base.centred else linear @ linear.T,
        typical_norm=norms_of(data.coordinates)[1] or 1.0,
        variation=variation,
        estimate=left_out.estimate(),
        validation=table(left_out, held) if held else None,
    )


def _warn_of_the_rank(base: PodRbf, settings: Settings) -> None:
    name, asked, energy = base.data.snapshots.name, settings.rank_rule.fixed, settings.energy
    if asked is not None and base.rank < asked:
        warn(
            f"The snapshots of {name!r} have rank {base.rank}{' once centred' * base.centred}, "
            f"so the rank is capped at {base.rank} and not {asked}."
        )
    if energy is None or base.centred:
        return
    energies, varying = base.pod.singular_values**2, varying_share(base.data.coordinates)
    missed = energies[base.rank :].sum() / energies.sum()
    if varying < OFFSET and missed > np.sqrt(1 - energy) * varying + 1e-24:
        warn(
            f"The runs' mean holds all but {varying:.1e} of the energy of {name!r}, so energy "
            f"{energy:g} is met at rank {base.rank}, which misses {100 * missed / varying:.2g} % "
            "of what varies between the runs. Add --centre (centre=True) to count only that."
        )
