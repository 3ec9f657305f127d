"""The errors of quantities on runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from quadrom_vtk.errors import counted
from quadrom_vtk.rom.cycle import waves
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.quantities.quantity import Quantity


class QuantityScore(NamedTuple):
    """The `mean` and `worst` error, the mean `size`, and the share that the bound `holds` for."""

    name: str
    runs: int
    mean: float
    worst: float
    size: float
    holds: float

    def sentence(self) -> str:
        share = f" ({100 * self.mean / self.size:.2g} % of its size)" if self.size else ""
        return (
            f"{self.name}: on {counted(self.runs, 'run')}, off by {self.mean:.2g}{share} on "
            f"average, and by {self.worst:.2g} at worst. "
            f"Its bound holds for {100 * self.holds:.0f} %."
        )


def quantity_scores(
    model: ReducedModel, study: Any, more: Sequence[Quantity]
) -> list[QuantityScore]:
    """Of the results that the study has too, and of `more`. A cycle counts by each run's mean."""
    results = [model.quantity(name) for name in model.result_names if name in study.results]
    sets = model.space.parse(
        {p.name: study.parameters[p.name] for p in model.parameters}, quiet=True
    )
    rows, means = sets.rows, None
    if model.cycle:
        runs = [np.flatnonzero(study.runs == run) for run in np.unique(study.runs)]
        rows, means = rows[[own[0] for own in runs], :-1], np.zeros((len(runs), len(study)))
        for weights, own in zip(means, runs, strict=True):
            # A fit, since the snapshots seldom span whole periods.
            turns = model.cycle.turns(ParameterSets(sets.rows[own], True))
            weights[own] = np.linalg.pinv(
                waves(turns, min(model.parts[0].harmonics, len(own) // 6))
            )[0]
    scores = []
    for quantity in (*results, *more):
        truth = quantity.in_runs(study).reshape(len(study), -1)
        truth = truth if means is None else means @ truth
        errors, sizes, bounds = (
            np.linalg.norm(of, axis=1)
            for of in (quantity.values(rows) - truth, truth, quantity.bounds(rows))
        )
        figures = errors.mean(), errors.max(), sizes.mean(), (errors <= bounds).mean()
        scores.append(QuantityScore(quantity.name, len(rows), *map(float, figures)))
    return scores
