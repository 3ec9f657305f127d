"""A study with one snapshot for each run: its mean and harmonics, turned to a common phase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.accuracy.scoring import blocks_of
from quadrom_vtk.rom.cycle import waves
from quadrom_vtk.study.store import POINTS, Key
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.cycles.runs import Limit, window_of
from quadrom_vtk.training.derived import DerivedStudy, room
from quadrom_vtk.training.pod.snapshots import Snapshots, combined


def harmonic_study(
    located: Sequence[Sequence[Snapshots]], scales: Sequence[float], limits: Sequence[Limit]
) -> DerivedStudy:
    """Its fields have the amplitudes of the waves side by side, and it has no time."""
    study = located[0][0].study
    harmonics = max(limit.cycle.needed for limit in limits if limit.cycle)
    start = window_of(limits)[0]
    recipes = [_recipes(limit, harmonics, start) for limit in limits]
    amplitudes = {
        Key(one.name, one.at): _amplitudes(one, limits, recipes) for own in located for one in own
    }
    firsts = [amplitudes[Key(own[0].name, VERTICES)][:, :, 1:3] for own in located]
    results = {
        name: np.array([own @ values[run.rows] for run, own in zip(limits, recipes, strict=True)])
        for name, values in study.results.items()
    }
    for run, turn in enumerate(_turns(study, firsts, scales, limits)):
        rotation = _rotation(turn, harmonics)
        for values in (*amplitudes.values(), *results.values()):
            values[run] = rotation @ values[run]
    arrays = {key: values.reshape(*values.shape[:2], -1) for key, values in amplitudes.items()}
    if study.moves:
        arrays[POINTS] = room(len(limits), *study.geometry.points.shape)
        for run, limit in enumerate(limits):
            arrays[POINTS][run] = _still_points(study, limit)
    rows = np.array([limit.rows[0] for limit in limits])
    stacked = DerivedStudy.of(study, rows, arrays, without=study.time_parameter)
    return replace(stacked, results=results, result_sources=study.result_sources)


def _recipes(limit: Limit, harmonics: int, start: float) -> FloatArray:
    """Least squares: each wave's amplitude as a combination (W, steps) of the run's snapshots."""
    cycle, recipes = limit.cycle, np.zeros((1 + 2 * harmonics, len(limit.rows)))
    turns = (limit.times - start) * (cycle.frequency if cycle else 0)
    own = np.linalg.pinv(waves(turns, min(harmonics, cycle.resolved) if cycle else 0))
    recipes[: len(own)] = own
    return recipes


def _amplitudes(
    field: Snapshots, limits: Sequence[Limit], recipes: Sequence[FloatArray]
) -> FloatArray:
    """(runs, n, W, C)."""
    values = room(len(limits), field.count, len(recipes[0]), field.components)
    for run, (limit, own) in enumerate(zip(limits, recipes, strict=True)):
        steps = replace(field, study=field.study[limit.rows])
        for block, part in steps.map(combined, lambda _, own=own: (own,)):  # type: ignore[misc]
            values[run, block] = part.swapaxes(0, 1)
    return values


def _turns(
    study: Study, firsts: Sequence[FloatArray], scales: Sequence[float], limits: Sequence[Limit]
) -> FloatArray:
    """Each run's phase against the pattern that their first harmonics (runs, n, 2, C) share."""
    gram = np.zeros((len(limits), len(limits)), complex)
    for values, scale in zip(firsts, scales, strict=True):
        for block in blocks_of(study, study.field_names[0], slice(0, values.shape[1])):
            flat = (values[:, block, 0] + 1j * values[:, block, 1]).reshape(len(values), -1)
            gram += scale**2 * flat @ flat.conj().T
    sizes = np.sqrt(gram.diagonal().real)
    units = 1 / np.where(sizes > 0, sizes, np.inf)
    shared = np.linalg.eigh(gram * np.outer(units, units))[1][:, -1]
    # The strongest run keeps the phase that the solver gave it.
    return np.angle(shared * shared[sizes.argmax()].conj()) / (2 * np.pi)


def _rotation(turn: float, harmonics: int) -> FloatArray:
    """What takes a cycle's amplitudes (W,) to those of the cycle `turn` later."""
    turns = np.arange(1 + 2 * harmonics) / (1 + 2 * harmonics)
    return waves(turns, harmonics).T @ waves(turns + turn, harmonics) / len(turns)


def _still_points(study: Study, limit: Limit) -> FloatArray:
    points = study.moved_mesh(limit.rows[0]).points
    if any(not np.array_equal(study.moved_mesh(row).points, points) for row in limit.rows[1:]):
        raise QuadROMError(
            f"{limit.name}: its mesh moves with time, and a cycle is modelled on a mesh at rest. "
            "Train without --periodic."
        )
    return points
