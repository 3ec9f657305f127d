"""The parameters that are free to vary, as a unit cube."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.stats import qmc

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.parameters import ParameterSets, scaled
from quadrom_vtk.rom.quantities.curves import run_parameters, with_middles
from quadrom_vtk.rom.quantities.quantity import sets_of

Ranges = Mapping[str, tuple[float, float]]


class Box:
    """Those of a model that are not `held`, over their trained range or over part of it.

    A cycle's time is no part of it, unless it is held.
    """

    def __init__(
        self, model: ModelContents, held: Mapping[str, float] | None, ranges: Ranges | None = None
    ) -> None:
        self.model, held = model, dict(held or {})
        start = sets_of(model, with_middles(model, held), quiet=bool(len(model.space.ties)))
        if start.several:
            raise QuadROMError("Give one value for each parameter that is held.")
        free = {p.name: p for p in run_parameters(model) if p.name not in held}
        for name, (low, high) in (ranges or {}).items():
            if name not in free:
                raise QuadROMError(f"No free parameter {name!r}. {choices(name, free)}")
            whole = free[name]
            if not max(low, whole.low) < min(high, whole.high):
                raise QuadROMError(
                    f"The range of {name} is {low:g} to {high:g}. Give low, then high, within the "
                    f"trained {whole.low:g} to {whole.high:g}."
                )
            free[name] = replace(whole, low=max(low, whole.low), high=min(high, whole.high))
        self.free, self._start = tuple(free.values()), start.rows[0]
        self.names = [p.name for p in model.parameters[: len(self._start)]]
        self.columns = [self.names.index(name) for name in free]

    def __len__(self) -> int:
        return len(self.free)

    def rows(self, units: FloatArray) -> FloatArray:
        """(sets, free) from 0 to 1 -> (sets, all) in users' units."""
        rows = np.tile(self._start, (len(units), 1))
        for column, parameter, values in zip(self.columns, self.free, units.T, strict=False):
            rows[:, column] = parameter.unscaled(values - 0.5)
        return rows

    def named(self, row: FloatArray) -> dict[str, float]:
        """With no round-off beyond the range's ends."""
        values = dict(zip(self.names, row.tolist(), strict=True))
        return values | {p.name: min(max(values[p.name], p.low), p.high) for p in self.free}

    def untied(self, units: FloatArray) -> FloatArray:
        """(sets, ties) how far each set is from the line or plane that the runs lie on."""
        ties, rows = self.model.space.ties, self.rows(units)
        inputs = scaled(self.model.parameters[: rows.shape[1]], rows)
        return inputs @ ties[:, : rows.shape[1]].T - ties[:, -1]

    def require_free(self) -> None:
        if not self.free:
            raise QuadROMError("Every parameter is held. Leave at least one free.")

    def require_independent(self) -> None:
        if len(self.model.space.ties):
            raise QuadROMError(
                "The runs' parameters moved together, so their effects cannot be told apart. "
                "Add runs that vary them separately, or convert with one of them only."
            )


def spread_out(dimension: int, count: int) -> FloatArray:
    """Sobol's points in the unit cube, the same every time: (count, dimension)."""
    power = int(np.ceil(np.log2(count)))
    return np.asarray(qmc.Sobol(dimension, seed=0).random_base2(power)[:count])


def out_to_the_faces(dimension: int, count: int) -> FloatArray:
    """The same from a slightly wider cube, so that some are on this one's faces and corners."""
    return np.clip(1.1 * spread_out(dimension, count) - 0.05, 0, 1)


def first_apart(points: FloatArray, count: int, gap: float) -> list[FloatArray]:
    """The first `count` points that differ from those before by over `gap` along some axis."""
    chosen: list[FloatArray] = []
    for point in points:
        if len(chosen) < count and all(np.abs(point - other).max() > gap for other in chosen):
            chosen.append(point)
    return chosen


def several(rows: FloatArray) -> ParameterSets:
    return ParameterSets(rows, True)


def in_words(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.5g}" for name, value in values.items())
