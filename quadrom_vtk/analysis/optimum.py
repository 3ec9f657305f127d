"""`minimize` and `maximize`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple, TypeGuard

import numpy as np
import scipy.optimize

from quadrom_vtk.analysis.box import Box, Ranges, first_apart, in_words, out_to_the_faces
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.quantities.quantity import Quantity

Constraint = tuple[Quantity, float | None, float | None]

# As shares of a quantity's spread over the range, and of a parameter's range.
_MET, _ACTIVE, _ON_EDGE, _APART = 1e-6, 1e-4, 1e-4, 0.25
_STARTS = 4


class Limit(NamedTuple):
    """A constraint at the optimum."""

    name: str
    value: float
    bound: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Optimum:
    """What `minimize` and `maximize` find. `print` gives it in words.

    Attributes:
        parameters: by name.
        value, bound: the quantity there, and its 90 % bound.
        edge: "low" or "high" by name, for the parameters that are at an end of their range.
        constraints: each one's `name`, `value`, `bound`, `low` and `high`.
        notes: sentences on what to beware of.

    Example:
        >>> best = qv.maximize(model.quantity("probe", "T", point=(0.1, 0, 0)))
        >>> round(best.parameters["mu"], 1), round(best.value), best.bound < 0.1, best.edge
        (0.1, 2, True, {})
    """

    name: str
    parameters: dict[str, float]
    value: float
    bound: float
    edge: dict[str, str]
    constraints: tuple[Limit, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        lines = [
            f"{self.name} = {self.value:.5g} ± {self.bound:.2g} at {in_words(self.parameters)}"
        ]
        lines += [f"  {c.name} = {c.value:.5g} ± {c.bound:.2g}" for c in self.constraints]
        return "\n".join([*lines, "Each ± holds about nine times in ten.", *self.notes])


def minimize(
    quantity: Quantity,
    constraints: Sequence[Constraint] = (),
    *,
    parameters: Mapping[str, float] | None = None,
    ranges: Ranges | None = None,
) -> Optimum:
    """Where a quantity is least, within the trained range. A cycle counts by its mean.

    Args:
        quantity: a number, from `Model.quantity`.
        constraints: each (another quantity, its least value or None, its greatest or None).
        parameters: values to hold, by name.
        ranges: (low, high) by name, to search only part of the trained range.

    Example:
        >>> heat, left = model.quantity("heat"), model.quantity("probe(T, -0.3, 0, 0)")
        >>> qv.minimize(heat).edge, qv.minimize(heat, [(left, None, 1.5)]).edge
        ({'mu': 'low'}, {})
    """
    return _Search(quantity, 1, constraints, parameters, ranges).best()


def maximize(
    quantity: Quantity,
    constraints: Sequence[Constraint] = (),
    *,
    parameters: Mapping[str, float] | None = None,
    ranges: Ranges | None = None,
) -> Optimum:
    """Where a `quantity` is greatest. `constraints`, `parameters` and `ranges` are `minimize`'s.

    Example:
        >>> qv.maximize(model.quantity("heat"), ranges={"mu": (0, 0.2)}).parameters
        {'mu': 0.2}
    """
    return _Search(quantity, -1, constraints, parameters, ranges).best()


class _Search:
    """SLSQP, from the best few of many points that lie well apart."""

    def __init__(
        self,
        goal: Quantity,
        sign: int,
        constraints: Sequence[Constraint],
        held: Mapping[str, float] | None,
        ranges: Ranges | None,
    ) -> None:
        _check(goal, constraints)
        self._goal, self._sign, self._constraints = goal, sign, constraints
        self._all = [goal, *(one[0] for one in constraints)]
        self._box = box = Box(goal.model, held, ranges)
        box.require_free()
        count = 16 * (len(box) + 1) if any(one.costly for one in self._all) else 4096
        self._draws = out_to_the_faces(len(box), count)
        self._drawn = self._values(self._draws)
        for one, values in zip(self._all, self._drawn.T, strict=True):
            if not np.isfinite(values).any():
                raise QuadROMError(
                    f"{one.name} has no value in the range. Check where it is taken."
                )
        finite = np.where(np.isfinite(self._drawn), self._drawn, np.nan)
        low, self._middle, high = np.nanquantile(finite, [0.05, 0.5, 0.95], axis=0)
        self._scales = np.maximum(high - low, 1e-9 * np.abs(self._middle) + 1e-300)

    def _values(self, units: FloatArray) -> FloatArray:
        return np.hstack([one.values(self._box.rows(units)) for one in self._all])

    def _merits(self, units: FloatArray, values: FloatArray) -> FloatArray:
        """For each set its cost, and then margins that must not be negative."""
        columns = [self._sign * (values[:, 0] - self._middle[0]) / self._scales[0]]
        for place, (_, low, high) in enumerate(self._constraints, 1):
            ends = [(side, end) for side, end in ((1, low), (-1, high)) if _is_limit(end)]
            columns += [s * (values[:, place] - end) / self._scales[place] for s, end in ends]
        untied = self._box.untied(units)
        merits = np.column_stack([*columns, _ACTIVE + untied, _ACTIVE - untied])
        return np.where(np.isfinite(merits), merits, [1e3, *[-1e3] * (merits.shape[1] - 1)])

    def best(self) -> Optimum:
        units, merits = self._draws, self._merits(self._draws, self._drawn)
        order = np.argsort(merits[:, 0] + 10 * _shortfall(merits))
        starts = first_apart(units[order], _STARTS, _APART)
        ends = np.array([self._descend(start) for start in starts])
        units, merits = (
            np.vstack([ends, units]),
            np.vstack([self._merits(ends, self._values(ends)), merits]),
        )
        short = _shortfall(merits)
        if short.min() > _MET:
            nearest = self._optimum(units[short.argmin()])
            values = in_words({c.name: c.value for c in nearest.constraints})
            raise QuadROMError(
                f"Nothing in the range meets the constraints. The nearest has {values}, at "
                f"{in_words(nearest.parameters)}. Relax one, or add runs over a wider range."
            )
        return self._optimum(units[np.where(short > _MET, np.inf, merits[:, 0]).argmin()])

    def _descend(self, start: FloatArray) -> FloatArray:
        @lru_cache(4 * len(start) + 4)
        def at(*unit: float) -> FloatArray:
            units = np.array([unit])
            return self._merits(units, self._values(units))[0]

        def slopes(unit: FloatArray) -> FloatArray:
            # scipy's own step is so short that it would see a kernel's round-off.
            steps = 1e-4 * np.eye(len(unit))
            return np.array([at(*unit + step) - at(*unit - step) for step in steps]).T / 2e-4

        margins = {
            "type": "ineq",
            "fun": lambda u: at(*u)[1:] - _MET,
            "jac": lambda u: slopes(u)[1:],
        }
        found = scipy.optimize.minimize(
            lambda unit: at(*unit)[0],
            start,
            jac=lambda unit: slopes(unit)[0].copy(),
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=[margins] * (len(at(*start)) > 1),
            options={"maxiter": 40, "ftol": 1e-7 if self._goal.costly else 1e-10},
        )
        return np.clip(found.x, 0, 1)

    def _optimum(self, unit: FloatArray) -> Optimum:
        box, rows = self._box, self._box.rows(unit[None])
        values = self._values(unit[None])[0].tolist()
        bounds = [float(one.bounds(rows)[0, 0]) for one in self._all]
        limits = tuple(
            Limit(one.name, value, bound, low, high)
            for (one, low, high), value, bound in zip(
                self._constraints, values[1:], bounds[1:], strict=True
            )
        )
        edge = {
            p.name: "low" if at < 0.5 else "high"
            for p, at in zip(box.free, unit, strict=True)
            if min(at, 1 - at) < _ON_EDGE
        }
        notes = [note for one in self._all for note in one.notes]
        if edge:
            sides = ", ".join(f"{name} at its {side} end" for name, side in edge.items())
            notes.append(f"This is on the edge of the range, with {sides}. Better may lie beyond.")
        for limit in limits:
            ends = (end for end in (limit.low, limit.high) if end is not None)
            if any(abs(limit.value - end) < limit.bound for end in ends):
                notes.append(
                    f"{limit.name} is within its error of its limit, so the solver may find it on "
                    f"the wrong side. To be safe, tighten the limit by {limit.bound:.2g}."
                )
        if bounds[0] > self._scales[0]:
            notes.append(f"{self._goal.name} varies by less than its error, so this may be chance.")
        return Optimum(
            self._goal.name, box.named(rows[0]), values[0], bounds[0], edge, limits,
            tuple(dict.fromkeys(notes)),
        )  # fmt: skip


def _is_limit(end: float | None) -> TypeGuard[float]:
    return end is not None and bool(np.isfinite(end))


def _shortfall(merits: FloatArray) -> FloatArray:
    return np.maximum(-merits[:, 1:], 0).sum(axis=1)


def _check(goal: Any, constraints: Sequence[Any]) -> None:
    for one in constraints:
        ends = one[1:] if isinstance(one, tuple | list) else ()
        if len(ends) != 2 or not all(end is None or isinstance(end, Real) for end in ends):
            raise QuadROMError(
                "Give each constraint as (quantity, least or None, greatest or None)."
            )
    for one in (goal, *(constraint[0] for constraint in constraints)):
        if not isinstance(one, Quantity):
            raise QuadROMError(f"{one!r} is no quantity. Make one with model.quantity.")
        if one.components > 1:
            raise QuadROMError(f"{one.name} is a vector. Choose a component, or take abs of it.")
        if one.model.parameters != goal.model.parameters:
            raise QuadROMError(f"{one.name} and {goal.name} are of different models. Use one.")
