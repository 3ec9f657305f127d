"""A model of a cycle beside whole runs: where they have settled, and their periods."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.accuracy.phase import Match
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource, own_parameters, read_own, together
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.parameters import ParameterSets


def settled(model: ReducedModel, study: SnapshotSource, field: str | None) -> BoolArray:
    """(M,) False for the snapshots of each run's start-up."""
    kept = np.ones(len(study), bool)
    for rows, _, match, _ in _runs(model, study, field):
        kept[rows[: match.start_up]] = False
    return kept


def period_errors(model: ReducedModel, study: SnapshotSource, field: str | None) -> FloatArray:
    """The period's relative error for each run that oscillates, for a period at the least.

    A run's period is that with which the predicted cycle fits it best.
    """
    runs = _runs(model, study, field)
    return np.array([abs(match.speed(turns) - 1) for _, turns, match, swings in runs if swings])


def _runs(
    model: ReducedModel, study: SnapshotSource, field: str | None
) -> Iterator[tuple[IntArray, FloatArray, Match, bool]]:
    """Each run's rows, their phases, its match, and whether it swings like the model for long."""
    cycle, part = model.periodic(), model.field(field)
    sets = model.space.parse(own_parameters(model, study), quiet=True)
    for rows in together(model, study, sets):
        one, points = ParameterSets(sets.rows[rows[:1]], False), study.own_mesh(rows[0]).points
        turns = sets.rows[rows, -1] / cycle.periods(one)
        amplitudes = model.on(points, outside="nearest").amplitudes(one, part)
        truths = [read_own(study, row, part.source, part.magnitude, VERTICES) for row in rows]
        match = Match(amplitudes, truths, np.ones(len(points)))
        swing = max(np.linalg.norm(truth - truths[-1]) for truth in truths[match.start_up :])
        alike = swing > 0.1 * np.linalg.norm(amplitudes[1:]) > 1e-3 * swing
        yield rows, turns, match, bool(alike and np.ptp(turns[match.start_up :]) > 1)
