"""`Quantity`: a number or a vector against a model's parameters, and arithmetic on it."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.derivatives import derivative, error_slopes
from quadrom_vtk.rom.parameters import ParameterSets, with_keywords

# From rows of parameters (sets, d) to (sets, components).
Function = Callable[[FloatArray], FloatArray]
# So many sets at once keep their distances to the runs in the processor's cache.
_AT_ONCE = 2048
_AXES = "xyz"


class Quantity:
    """A number or a vector that depends on the parameters, as `Model.quantity` gives it.

    Call it with parameters as `Model.predict` takes them. For a cycle, leave time out to have the
    mean over a period. ``q[0]`` is a component and ``abs(q)`` the length. Quantities and numbers
    combine by +, -, * and /.

    Attributes:
        name: as a formula.
        notes: sentences on what it includes and leaves out.

    Example:
        >>> peak = model.quantity("max", "T")
        >>> round(peak(mu=0.1), 1), peak({"mu": [0, 0.1]}).shape
        (2.0, (2,))
        >>> (peak / model.quantity("mean", "T")).name, peak.notes
        ('max(T) / mean(T)', ())
    """

    __array_ufunc__ = None  # so that numpy's numbers leave the arithmetic to us

    def __init__(
        self,
        model: ModelContents,
        name: str,
        components: int,
        values: Function,
        bounds: Function,
        solved: Callable[[Any], FloatArray],
        *,
        notes: tuple[str, ...] = (),
        costly: bool = False,
    ) -> None:
        self.model, self.name, self.components, self.notes = model, name, components, notes
        self._values, self._bounds, self._solved = values, bounds, solved
        #: Whether each value takes work on the mesh.
        self.costly = costly

    def __call__(self, parameters: Any = None, **values: Any) -> Any:
        return self._asked(self.values, parameters, values)

    def bound(self, parameters: Any = None, **values: Any) -> Any:
        """An error, in the quantity's own units, that about nine values in ten stay under.

        Args:
            parameters, values: as for `Model.predict`.

        Example:
            >>> model.quantity("heat").bound(mu=0.1) < 1e-3
            True
        """
        return self._asked(self.bounds, parameters, values, quiet=True)

    def gradient(self, parameters: Any = None, **values: Any) -> FloatArray:
        """The derivatives by each of `Model.parameters`, along the last axis.

        Args:
            parameters, values: as for `Model.predict`.

        Example:
            >>> model.quantity("mean", "T").gradient(mu=0.1).shape
            (1,)
        """

        def slopes(rows: FloatArray) -> FloatArray:
            given = enumerate(self.model.parameters[: rows.shape[1]])
            return np.stack([derivative(self.values, rows, *each) for each in given], axis=-1)

        return np.asarray(self._asked(slopes, parameters, values))

    def gradient_bound(self, parameters: Any = None, **values: Any) -> FloatArray:
        """A rough bound on the error of each derivative, from `bound` and the runs' spacing.

        Args:
            parameters, values: as for `Model.predict`.

        Example:
            >>> model.quantity("mean", "T").gradient_bound(mu=0.1).shape
            (1,)
        """
        model, part = self.model, self.model.parts[0]

        def bounds(rows: FloatArray) -> FloatArray:
            slopes = np.tile(error_slopes(part.parameters, part.estimate.centres), (len(rows), 1))
            for axis, parameter in enumerate(model.parameters[: slopes.shape[1]]):
                if parameter.log:
                    span = np.log(parameter.high / parameter.low) * rows[:, axis]
                    slopes[:, axis] *= (parameter.high - parameter.low) / span
            if model.cycle and rows.shape[1] > slopes.shape[1]:
                turning = (
                    2 * np.pi * part.harmonics / model.cycle.periods(ParameterSets(rows, True))
                )
                slopes = np.column_stack([slopes, turning])
            return self.bounds(rows)[:, :, None] * slopes[:, None]

        return np.asarray(self._asked(bounds, parameters, values, quiet=True))

    def in_runs(self, study: SnapshotSource) -> FloatArray:
        """Its true values, from what the solver wrote on each snapshot's own mesh: (M[, C]).

        Args:
            study: runs with its fields and results.

        Example:
            >>> mean = model.quantity("mean", "T")
            >>> np.allclose(mean.in_runs(study), mean(study.parameters), rtol=0.01)
            True
        """
        found = self._solved(study)
        return found[:, 0] if self.components == 1 else found

    def values(self, rows: FloatArray) -> FloatArray:
        """(sets, d) -> (sets, components). Rows that lack a cycle's time give its mean."""
        return self._over(self._values, rows)

    def bounds(self, rows: FloatArray) -> FloatArray:
        return self._over(self._bounds, rows)

    def _over(self, function: Function, rows: FloatArray) -> FloatArray:
        cycle = self.model.cycle
        if cycle and rows.shape[1] < len(self.model.parameters):
            count = 4 * self.model.parts[0].harmonics
            periods = cycle.periods(ParameterSets(rows, True))
            times = cycle.start + np.outer(periods, np.arange(count) / count)
            timed = np.column_stack([rows.repeat(count, axis=0), times.ravel()])
            return self._over(function, timed).reshape(len(rows), count, -1).mean(axis=1)
        blocks = (function(rows[i : i + _AT_ONCE]) for i in range(0, len(rows), _AT_ONCE))
        return np.vstack([np.zeros((0, self.components)), *blocks])

    def _asked(self, of: Function, given: Any, values: dict[str, Any], quiet: bool = False) -> Any:
        sets = sets_of(self.model, with_keywords(given, values), quiet)
        found = of(sets.rows)
        found = found[:, 0] if self.components == 1 else found
        found = found if sets.several else found[0]
        return found if found.ndim else float(found)

    def __getitem__(self, index: int) -> Quantity:
        if not (isinstance(index, Integral) and -self.components <= index < self.components):
            raise QuadROMError(f"{self.name} has no component {index!r}: it has {self.components}.")
        suffix = f".{_AXES[index]}" if self.components == 3 else f"[{index % self.components}]"
        return Quantity(
            self.model,
            self._term() + suffix,
            1,
            lambda rows: self._values(rows)[:, [index]],
            lambda rows: self._bounds(rows)[:, [index]],
            lambda study: self._solved(study)[:, [index]],
            notes=self.notes,
            costly=self.costly,
        )

    def __iter__(self) -> Iterator[Quantity]:
        """Its components; a number is its own."""
        return iter(
            [self] if self.components == 1 else map(self.__getitem__, range(self.components))
        )

    def __abs__(self) -> Quantity:
        def length(function: Function) -> Function:
            return lambda rows: np.linalg.norm(function(rows), axis=1, keepdims=True)

        values, bounds, solved = map(length, (self._values, self._bounds, self._solved))
        name = f"abs({self.name})"
        return Quantity(
            self.model, name, 1, values, bounds, solved, notes=self.notes, costly=self.costly
        )

    def __neg__(self) -> Quantity:
        return self._with(-1, "*", True)

    def __add__(self, other: Quantity | float) -> Quantity:
        return self._with(other, "+", False)

    def __radd__(self, other: float) -> Quantity:
        return self._with(other, "+", True)

    def __sub__(self, other: Quantity | float) -> Quantity:
        return self._with(other, "-", False)

    def __rsub__(self, other: float) -> Quantity:
        return self._with(other, "-", True)

    def __mul__(self, other: Quantity | float) -> Quantity:
        return self._with(other, "*", False)

    def __rmul__(self, other: float) -> Quantity:
        return self._with(other, "*", True)

    def __truediv__(self, other: Quantity | float) -> Quantity:
        return self._with(other, "/", False)

    def __rtruediv__(self, other: float) -> Quantity:
        return self._with(other, "/", True)

    def _with(self, other: Quantity | float, sign: str, swapped: bool) -> Quantity:
        """The bound is the most that the two errors together can change it."""
        if not isinstance(other, Quantity):
            other = _constant(self.model, other)
        a, b = (other, self) if swapped else (self, other)
        components = max(a.components, b.components)
        if a.model.parameters != b.model.parameters or a.model.cycle is not b.model.cycle:
            raise QuadROMError(f"{a.name} and {b.name} are of different models. Use one model.")
        if {a.components, b.components} - {1, components}:
            raise QuadROMError(f"{a.name} and {b.name} differ in length. Choose a component.")
        act = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}[sign]

        @np.errstate(divide="ignore", invalid="ignore")
        def bounds(rows: FloatArray) -> FloatArray:
            x, dx, y, dy = a._values(rows), a._bounds(rows), b._values(rows), b._bounds(rows)
            ends = itertools.product((x - dx, x + dx), (y - dy, y + dy))
            most = np.max([np.abs(act(*pair) - act(x, y)) for pair in ends], axis=0)
            return np.where(np.abs(y) <= dy, np.inf, most) if sign == "/" else most

        return Quantity(
            self.model,
            f"{a._term()} {sign} {b._term()}",
            components,
            np.errstate(divide="ignore", invalid="ignore")(
                lambda rows: act(a._values(rows), b._values(rows))
            ),
            bounds,
            lambda study: act(a._solved(study), b._solved(study)),
            notes=tuple(dict.fromkeys(a.notes + b.notes)),
            costly=a.costly or b.costly,
        )

    def _term(self) -> str:
        return f"({self.name})" if any(f" {s} " in self.name for s in "+-*/") else self.name

    def __repr__(self) -> str:
        return " ".join([f"<Quantity {self.name}>", *self.notes])


def _constant(model: ModelContents, value: Any) -> Quantity:
    if not isinstance(value, Real):
        raise QuadROMError(f"A quantity combines with another or with a number, not {value!r}.")
    return Quantity(
        model,
        f"{float(value):g}",
        1,
        lambda rows: np.full((len(rows), 1), float(value)),
        lambda rows: np.zeros((len(rows), 1)),
        lambda study: np.full((len(study), 1), float(value)),
    )


def sets_of(model: ModelContents, given: Any, quiet: bool = False) -> ParameterSets:
    """Users' values, checked. If they leave out a cycle's time, so do the rows."""
    space = model.space
    if model.cycle and not isinstance(given, ParameterSets):
        if isinstance(given, Mapping):
            timeless = space.endless not in given
        else:
            timeless = np.shape(np.atleast_1d(given))[-1] == len(space.varying) - 1
        if timeless:
            sets = space.timeless(given, quiet=quiet)
            return sets._replace(rows=sets.rows[:, :-1])
    return space.parse(given, quiet=quiet)
