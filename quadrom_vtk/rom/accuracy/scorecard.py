"""A model's errors on some runs, beside what it promised for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import counted
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.geometry.sites import sites_on
from quadrom_vtk.rom.accuracy.bound import PLACES
from quadrom_vtk.rom.accuracy.gaps import gaps_between, shape_error
from quadrom_vtk.rom.accuracy.scoring import Misfit, SnapshotSource, misfit, own_parameters
from quadrom_vtk.rom.accuracy.units import in_units
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.rom.shape import ShapeError


@dataclass(frozen=True, eq=False)
class Scorecard:
    """For each snapshot: its error `at` a location, the 90 % bound, and whether it was `seen`."""

    field: str
    at: str
    misfit: Misfit
    bounds: FloatArray
    seen: BoolArray
    variation: float | None
    shifted: bool

    @classmethod
    def of(
        cls, model: ReducedModel, study: SnapshotSource, field: str | None, at: str = VERTICES
    ) -> Scorecard:
        part = model.field(field)
        sets, found = own_parameters(model, study), misfit(model, model.on, part, study, at)
        inputs = part.inputs(model.space.parse(sets))
        seen = distances(inputs, part.estimate.centres).min(axis=1) < 1e-9
        sites = None if model.mover(True) or study.moves else sites_on(study.geometry, at)
        bounds = model.on(sites, at=at).error_bound(sets, field)
        return cls(
            part.name, at, found, bounds, seen, part.expansions[at].variation, bool(model.cycle)
        )

    @property
    def errors(self) -> FloatArray:
        return self.misfit.relative

    def describe(self) -> dict[str, Any]:
        return {
            **statistics(self.errors),
            "errors": self.errors.tolist(),
            "absolute_errors": self.misfit.absolute.tolist(),
            "largest_errors": self.misfit.largest.tolist(),
            "variation": self.variation,
            "bounds": self.bounds.tolist(),
            "trained_on": self.seen.tolist(),
            **({"phase_shifted": True} if self.shifted else {}),
        }

    def lines(self, names: Sequence[str]) -> list[str]:
        errors, count, unseen = self.errors, len(self.errors), ~self.seen
        name = self.field if self.at == VERTICES else f"{self.field} {PLACES[self.at]}"
        absolute = self.misfit.absolute.mean()
        peak = self.misfit.largest.mean() / (absolute or 1.0)
        lines = [
            f"{name}: relative error on {counted(count, 'snapshot')}: "
            f"mean {errors.mean():.2e}, median {np.median(errors):.2e}, "
            f"worst {errors.max():.2e} ({names[int(errors.argmax())]}).",
            f"The mean error is {in_units(absolute, peak, self.variation)}.",
        ]
        if self.shifted and self.at == VERTICES:
            lines.append("Errors are counted after one shift of phase for each run.")
        if unseen.any():
            held = (errors <= self.bounds)[unseen].sum()
            lines.append(f"The 90 % bound held for {held} of the {unseen.sum()} unseen ones.")
        if self.seen.any() and self.at == VERTICES:
            lines.append(
                f"The model was trained on {self.seen.sum()} of the {count}, which flatters it."
            )
        return lines


def scorecards(model: ReducedModel, study: SnapshotSource, field: str | None) -> list[Scorecard]:
    """That of the vertices, then of the cells and the faces where model and study have them."""
    first, part = Scorecard.of(model, study, field), model.field(field)
    shared = [at for at in (CELLS, FACES) if at in part.expansions]
    shared = [at for at in shared if at in study.locations(part.source)]
    return [first, *(Scorecard.of(model, study, field, at) for at in shared)]


def shape_score(model: ReducedModel, study: SnapshotSource) -> ShapeError | None:
    """How far the model's shapes are from the snapshots', if its shape changes."""
    if model.shape is None:
        return None
    sets, ours = model.space.parse(own_parameters(model, study), quiet=True), model.geometry
    boundary = model.shape.remeshed or not all(
        np.array_equal(study.own_mesh(row).connectivity, ours.connectivity)
        for row in range(len(study))
    )
    gaps = [
        gaps_between(model.moved_mesh(one), study.own_mesh(row), boundary)
        for row, one in enumerate(sets.each())
    ]
    return shape_error(gaps, len(study), boundary)


def statistics(errors: ArrayLike) -> dict[str, float]:
    values = np.asarray(errors)
    return {"mean": float(values.mean()), "median": float(np.median(values)), "max": values.max()}
