"""A model's errors on some runs, beside what it promised for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource, own_parameters
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.rbf import distances


@dataclass(frozen=True, eq=False)
class Scorecard:
    """For each snapshot: its error, the 90 % bound, and whether the model was trained on it."""

    field: str
    errors: FloatArray
    bounds: FloatArray
    seen: BoolArray

    @classmethod
    def of(cls, model: ReducedModel, study: SnapshotSource, field: str | None) -> Scorecard:
        part, errors = model.field(field), model.errors(study, field)
        inputs = part.inputs(model.space.parse(own_parameters(model, study)))
        seen = distances(inputs, part.estimate.centres).min(axis=1) < 1e-9
        return cls(part.name, errors, part.estimate.bound(inputs), seen)

    def describe(self) -> dict[str, Any]:
        return {
            **statistics(self.errors),
            "errors": self.errors.tolist(),
            "bounds": self.bounds.tolist(),
            "trained_on": self.seen.tolist(),
        }

    def lines(self, names: Sequence[str]) -> list[str]:
        errors, count, unseen = self.errors, len(self.errors), ~self.seen
        lines = [
            f"{self.field}: relative error on {count} snapshots: mean {errors.mean():.2e}, median "
            f"{np.median(errors):.2e}, worst {errors.max():.2e} ({names[int(errors.argmax())]})."
        ]
        if unseen.any():
            held = (errors <= self.bounds)[unseen].sum()
            lines.append(f"The 90 % bound held for {held} of the {unseen.sum()} unseen ones.")
        if self.seen.any():
            lines.append(
                f"The model was trained on {self.seen.sum()} of the {count}, which flatters it."
            )
        return lines


def statistics(errors: ArrayLike) -> dict[str, float]:
    values = np.asarray(errors)
    return {"mean": float(values.mean()), "median": float(np.median(values)), "max": values.max()}
