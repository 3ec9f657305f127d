"""The bound on the error of some values that were handed over, and what it covers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.rom.accuracy.units import in_units, span
from quadrom_vtk.rom.field import FieldModel

PLACES = {VERTICES: "at the vertices", CELLS: "in the cells", FACES: "on the patches' faces"}


def no_cells(part: FieldModel) -> str:
    """What to say when cells are asked of a field that `lacks` them."""
    cause = "it was trained without them" if part.solved_at else "its file or study is of version 1"
    return (
        f"The model has no cell values of its own for {part.name!r}, as {cause}. They come from "
        "its vertices, and its error bound does not cover them. If the solver has cell values, "
        "convert the runs and train again."
    )


@dataclass(frozen=True, eq=False)
class Bound:
    """For `count` places that were `asked` for, which take their values from the location `at`.

    For each set of parameters, `model` is the 90 % bound on the relative error at that location,
    `transfer` the estimate of what carrying adds, and `sizes` the field's root mean square.
    """

    part: FieldModel
    asked: str
    at: str
    count: int
    model: FloatArray
    transfer: FloatArray
    sizes: FloatArray

    @property
    def relative(self) -> FloatArray:
        return np.hypot(self.model, self.transfer)

    def place(self) -> str:
        """What it covers, in words."""
        if self.part.lacks(self.asked):
            return "at the training vertices only, not in the cells"
        averaged = self.at == VERTICES and self.part.solved_at == CELLS
        place = PLACES[FACES if self.at == FACES else self.asked]
        place += " (against the solver's cells, averaged there)" * averaged
        return place + ", after a shift of phase" * bool(self.part.harmonics)

    def lines(self) -> list[str]:
        """The bound in words."""
        expansion, relative = self.part.expansions[self.at], self.relative
        lines = [
            f"{self.part.name}: relative error under {span(relative)}, nine times in ten, "
            f"{self.place()}"
        ]
        if self.transfer.any():
            lines.append(
                f"  of which {span(self.model)} is the model's, and an estimated "
                f"{span(self.transfer)} comes from the transfer to this mesh"
            )
        # A transfer errs in other places than the model, so the model's peak says nothing of it.
        peak = None if (self.transfer > self.model).any() else expansion.estimate.peak
        return [*lines, f"  {in_units(relative * self.sizes, peak, expansion.variation)}"]


def joint(bounds: Sequence[Bound]) -> Bound:
    """The bound for several blocks of a data set: that of the location which most places take."""
    at = max(bounds, key=lambda one: sum(b.count for b in bounds if b.at == one.at)).at
    alike = [bound for bound in bounds if bound.at == at]
    count = sum(bound.count for bound in alike)
    squares = sum(bound.count * bound.transfer**2 for bound in alike) / max(count, 1)
    return replace(alike[0], count=count, transfer=np.sqrt(squares))
