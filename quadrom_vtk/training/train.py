"""From a study to a model."""

from __future__ import annotations

import contextlib

from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.alignment.train import Aligner
from quadrom_vtk.training.chosen import Chosen
from quadrom_vtk.training.cross_validation.by_position import ByPosition
from quadrom_vtk.training.cycles.train import advise_of_cycles, train_cycles
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.field import Start, train_field
from quadrom_vtk.training.results import train_results
from quadrom_vtk.training.settings import Settings
from quadrom_vtk.training.shape import Shapes, changes_shape


def train_model(
    study: Study,
    fields: dict[str, bool],
    settings: Settings,
    *,
    volume_weights: bool = False,
    cells: bool = True,
    scheduler: str | None = None,
) -> ReducedModel:
    """The model of `fields`, which say by name whether to model the magnitude."""
    with Workers(scheduler=scheduler) if scheduler else contextlib.nullcontext() as workers:
        chosen = Chosen(fields, cells, volume_weights, workers)
        return (train_cycles if settings.periodic else _train)(study, chosen, settings)


def _train(study: Study, chosen: Chosen, settings: Settings) -> ReducedModel:
    design = Design.of(study)
    shapes = Shapes(study, design, chosen.workers) if changes_shape(study) else None
    by_position = ByPosition(study, shapes) if shapes else None
    starts = [Start.of(own, design, settings) for own in chosen.located(study).values()]
    periodic = advise_of_cycles(study, starts)
    aligner, alignment = Aligner(study, design, chosen, settings, starts, by_position), None
    if settings.align or (settings.may_align and not periodic and aligner.wins()):
        parts, alignment = aligner.train()
    else:
        parts = [train_field(start, settings, by_position) for start in starts]
    space = design.space({p.name for part in parts for p in part.parameters if p.log})
    time = study.time_parameter if study.time_parameter in [p.name for p in space.varying] else None
    shape, results = shapes.model() if shapes else None, train_results(study, design, settings)
    return ReducedModel(study.geometry, space, time, tuple(parts), shape, alignment, None, results)
