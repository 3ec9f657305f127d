"""Each run of a study as a cycle, or as steady. Those that are neither are named."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.cycles.period import LEAST_STEPS, NoCycle, Oscillation, oscillation
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod.survey import survey

_SIGNALS = 24
# A run's last third swings by a share of the fields' variation. Under the first it is steady
# whatever it does, and under the second if it is not periodic. So it is under the second's share
# of the largest swing of any run.
_ROUND_OFF, _QUIET = 1e-7, 1e-3


@dataclass(frozen=True, eq=False)
class Limit:
    """What a run ends as: its snapshots `rows`, at rising `times`. A steady one has no `cycle`."""

    name: str
    rows: IntArray
    times: FloatArray
    cycle: Oscillation | None


def rows_of_runs(study: Study) -> list[IntArray]:
    """Each run's snapshots, in the order of time."""
    order = np.argsort(study.parameters[study.time_parameter or ""], kind="stable")
    return [order[study.runs[order] == run] for run in dict.fromkeys(study.runs.tolist())]


def scales_of(fields: Sequence[Snapshots]) -> list[float]:
    """What makes the fields count alike, whatever their units."""
    return [1 / ((survey(one).variation or np.inf) * np.sqrt(one.count)) for one in fields]


def limits(fields: Sequence[Snapshots], scales: Sequence[float], skip_bad: bool) -> list[Limit]:
    """Those of all the runs. A run without one is an error, unless it is skipped."""
    study, where = fields[0].study, fields[0].study.path or "The study"
    if study.time_parameter is None:
        raise QuadROMError(
            f"{where}: has one snapshot of each run, and a cycle needs many. "
            'Read the runs with --time all (time="all").'
        )
    runs = rows_of_runs(study)
    signals = [_signals(fields, scales, rows) for rows in runs]
    swings = [float(np.linalg.norm(own[_end(len(own))].std(axis=0))) for own in signals]
    found, faults = [], []
    for rows, own, swing in zip(runs, signals, swings, strict=True):
        name = study.names[rows[0]].rsplit(" at time ", 1)[0]
        limit = Limit(name, rows, study.parameters[study.time_parameter][rows], None)
        try:
            found.append(_limit(limit, own, swing, max(swings)))
        except NoCycle as reason:
            faults.append(f"{name}: {reason}.")
    if faults and not skip_bad:
        remedy = "To go on without such runs, add --skip-bad (skip_bad=True)."
        raise QuadROMError("\n".join([*faults, remedy]))
    for fault in faults:
        warn(f"{fault} It is left out.")
    if not any(limit.cycle for limit in found):
        steady = ", ".join(limit.name for limit in found)
        cause = f"{steady}: steady, and no other run" if found else f"{where}: no run"
        raise QuadROMError(f"{cause} has a cycle. Train without --periodic.")
    if len(found) < 2:
        raise QuadROMError(f"{found[0].name}: is the only run. A model of cycles needs at least 2.")
    _tell(found)
    return found


def window_of(found: Sequence[Limit]) -> tuple[float, float]:
    """The first and the last time that a cycle is taken from."""
    times = np.concatenate([limit.times for limit in found if limit.cycle])
    return float(times.min()), float(times.max())


def _limit(whole: Limit, signals: FloatArray, swing: float, largest: float) -> Limit:
    enough = len(signals) >= LEAST_STEPS
    cycle, kept = None, _end(len(signals))
    if not enough or swing > max(_ROUND_OFF, _QUIET * largest):
        try:
            cycle = oscillation(whole.times, signals)
            kept = slice(cycle.first, None)
        except NoCycle:
            if swing > _QUIET or not enough:
                raise
    return replace(whole, rows=whole.rows[kept], times=whole.times[kept], cycle=cycle)


def _tell(found: Sequence[Limit]) -> None:
    for limit in found:
        if limit.cycle is None:
            warn(f"{limit.name}: is steady, and counts as a cycle of no amplitude.")
        elif limit.cycle.first:
            warn(
                f"{limit.name}: is still starting up before time {limit.times[0]:g}, which leaves "
                f"out {limit.cycle.first} of its {limit.cycle.first + len(limit.rows)} steps."
            )


def _end(count: int) -> slice:
    return slice(-max(count // 3, 2), None)


def _signals(fields: Sequence[Snapshots], scales: Sequence[float], rows: IntArray) -> FloatArray:
    """The leading POD coefficients (steps, k) of one run, all its fields together."""
    gram = np.zeros((len(rows), len(rows)))
    for field, scale in zip(fields, scales, strict=True):
        own = replace(field, study=field.study[rows])
        gram += scale**2 * sum(part for _, part in own.map(_gram, lambda _: ()))
    energies, vectors = np.linalg.eigh(gram)
    return (vectors * np.sqrt(np.maximum(energies, 0)))[:, -_SIGNALS:]


def _gram(values: FloatArray) -> FloatArray:
    flat = (values - values[-1]).reshape(len(values), -1)
    return flat @ flat.T
