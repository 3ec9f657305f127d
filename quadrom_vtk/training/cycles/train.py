"""The model of a study's cycles, and the advice to make one."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.rom.accuracy.phase import Match
from quadrom_vtk.rom.accuracy.scoring import read_own
from quadrom_vtk.rom.cycle import Cycle, unstacked, waves
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.parameters import Parameter, ParameterSpace, scaled
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.chosen import Chosen
from quadrom_vtk.training.cross_validation.by_position import (
    ByPosition,
    relative_errors,
    volumes_on,
)
from quadrom_vtk.training.cycles.harmonics import harmonic_study
from quadrom_vtk.training.cycles.period import NoCycle, oscillation
from quadrom_vtk.training.cycles.runs import Limit, limits, rows_of_runs, scales_of, window_of
from quadrom_vtk.training.derived import DerivedStudy
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.field import Start, train_field, with_scores
from quadrom_vtk.training.pod.compression import Compressed
from quadrom_vtk.training.regression.number import NumberFit, fit_number
from quadrom_vtk.training.results import train_results
from quadrom_vtk.training.settings import Settings
from quadrom_vtk.training.shape import Shapes, changes_shape

# Runs are looked at for cycles where POD-RBF errs by more than this, and at most so many of them.
_POOR, _LOOKED_AT = 1e-2, 5


def train_cycles(study: Study, chosen: Chosen, settings: Settings) -> ReducedModel:
    """The model of each run's mean, harmonics and period, against the parameters but time."""
    solved, time = chosen.located(study), study.time_parameter or ""
    if time in (settings.log or ()):
        raise QuadROMError(f"A cycle has no logarithmic scale of {time}. Leave that out of log.")
    at_vertices = [own[0] for own in solved.values()]
    scales = scales_of(at_vertices)
    found = limits(at_vertices, scales, settings.skip_bad)
    stacked = harmonic_study(list(solved.values()), scales, found)
    design = Design.of(stacked)
    shapes = Shapes(stacked, design, None) if changes_shape(stacked) else None
    by_phase, parts = _ByPhase(stacked, shapes, design, found, chosen.magnitudes), []
    lengths = replace(chosen, magnitudes=dict.fromkeys(solved, False))  # They are taken already.
    for name, own in lengths.located(stacked).items():
        part = train_field(Start.of(own, design, settings), settings, by_phase, solved[name])
        parts.append(with_scores(part, ["--periodic", *["--magnitude"] * part.magnitude]))
    space = design.space({p.name for part in parts for p in part.parameters if p.log})
    window = Parameter(time, *window_of(found))
    period = by_phase.periods(np.zeros(0, np.int64))
    error = None if period.misfit is None else float(np.abs(np.expm1(period.misfit)).mean())
    return ReducedModel(
        study.geometry,
        ParameterSpace((*space.parameters, window), np.insert(space.ties, -1, 0, axis=1), time),
        time,
        tuple(parts),
        shapes.model() if shapes else None,
        cycle=Cycle(period.parameters, period.function, window.low, error),
        results=train_results(stacked, design, settings),
    )


class _ByPhase(ByPosition):
    """Scores predicted cycles, with their predicted periods, against a run's own snapshots."""

    def __init__(
        self,
        study: DerivedStudy,
        shapes: Shapes | None,
        design: Design,
        runs: Sequence[Limit],
        magnitudes: dict[str, bool],
    ) -> None:
        super().__init__(study, shapes)
        self._source, self._design = study.source, design
        self._runs, self._magnitudes = runs, magnitudes
        self._periods: dict[bytes, NumberFit] = {}

    def periods(self, held: IntArray) -> NumberFit:
        """The period's logarithm, from the runs that oscillate and are not `held`."""
        if held.tobytes() not in self._periods:
            logs = {
                i: -np.log(run.cycle.frequency) for i, run in enumerate(self._runs) if run.cycle
            }
            rows = np.array([row for row in logs if row not in held] or list(logs))
            values = np.array([logs[row] for row in rows])
            self._periods[held.tobytes()] = fit_number(self._design, rows, values)
        return self._periods[held.tobytes()]

    def relative(
        self, predicted: FloatArray, data: Compressed, own: Mesh, row: int, held: IntArray
    ) -> FloatArray:
        of, run, period = data.snapshots, self._runs[row], self.periods(held)
        values = np.array([[self._design.parameters[p.name][row] for p in period.parameters]])
        turns = run.times / np.exp(period.function(scaled(period.parameters, values))[0, 0])
        volumes, magnitude = volumes_on(own, data), self._magnitudes[of.name]

        def truths() -> Iterator[FloatArray]:
            return (read_own(self._source, step, of.name, magnitude, of.at) for step in run.rows)

        harmonics = of.components // next(truths()).shape[1] // 2
        cycles = unstacked(predicted, harmonics)
        shifts = np.array([Match(cycle, truths(), volumes).shift(turns) for cycle in cycles])
        errors = (
            relative_errors(
                np.einsum("kw,kwnc->knc", waves(turn + shifts, harmonics), cycles),
                truth,
                data,
                volumes,
            )
            for turn, truth in zip(turns, truths(), strict=True)
        )
        return np.mean(list(errors), axis=0)


def advise_of_cycles(study: Study, starts: Sequence[Start]) -> bool:
    """Whether the runs look periodic and the plain model is poor. If so, say what to do."""
    poor = [start.base for start in starts if start.least_error > _POOR]
    if study.time_parameter is None or not poor or len(runs := rows_of_runs(study)) < 2:
        return False
    runs = runs[:: -(-len(runs) // _LOOKED_AT)]
    times, periodic = study.parameters[study.time_parameter], 0
    for rows in runs:
        with contextlib.suppress(NoCycle):
            oscillation(times[rows], poor[0].data.coordinates[rows])
            periodic += 1
    if 2 * periodic >= len(runs):
        warn(
            "The runs look periodic. Cycles that differ in period or phase cannot be blended at "
            "one time: train with --periodic (periodic=True)."
        )
    return 2 * periodic >= len(runs)
