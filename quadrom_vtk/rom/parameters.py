"""A model's parameters: reading the values that users give, and scaling them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices, counted, warn
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.schema import expect

# As a share of the range: a slider's end, or a value printed with six digits, is not outside.
_SLACK = 1e-5


@dataclass(frozen=True)
class Parameter:
    """A parameter's name, its trained range, and whether the model works in its logarithm.

    Attributes:
        name: as in the study.
        low, high: the least and the greatest value of the training runs.
        log: whether its scale is logarithmic.

    Example:
        >>> [(p.name, p.low, p.high, p.log) for p in model.parameters]
        [('mu', -0.3, 0.3, False)]
    """

    name: str
    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        expect(self.low <= self.high and (self.low > 0 or not self.log), "a range is invalid")

    def scaled(self, values: FloatArray) -> FloatArray:
        """The trained range mapped to [-1/2, 1/2]."""
        if not self.log:
            return (values - self.low) / (self.high - self.low) - 0.5
        if (values <= 0).any():
            raise QuadROMError(
                f"{self.name} = {values.min():g}: its scale is logarithmic. Give a positive value."
            )
        return np.log(values / self.low) / np.log(self.high / self.low) - 0.5

    def unscaled(self, values: FloatArray) -> FloatArray:
        if self.log:
            return self.low * (self.high / self.low) ** (values + 0.5)
        return self.low + (self.high - self.low) * (values + 0.5)


class ParameterSets(NamedTuple):
    """Checked values: `rows` (sets, varying parameters), and whether users gave `several` sets."""

    rows: FloatArray
    several: bool

    def each(self) -> list[ParameterSets]:
        """The sets one by one."""
        return [ParameterSets(row[None], False) for row in self.rows]


def scaled(parameters: Sequence[Parameter], rows: FloatArray) -> FloatArray:
    """(sets, parameters) in users' units -> the same, in [-1/2, 1/2]."""
    return np.column_stack([p.scaled(rows[:, i]) for i, p in enumerate(parameters)])


@dataclass(frozen=True, eq=False)
class ParameterSpace:
    """All of a study's parameters. Those that never varied are accepted, and have no effect.

    Where the runs lie on a line or plane, each row (n, c) of `ties` says n . scaled = c.
    The parameter that is `endless`, a cycle's time, may take any value.
    """

    parameters: tuple[Parameter, ...]
    ties: FloatArray
    endless: str | None = None

    def __post_init__(self) -> None:
        expect(self.varying, "no parameter varies")
        expect_shape(self.ties, (len(self.ties), len(self.varying) + 1), "the parameters' ties")

    @cached_property
    def varying(self) -> tuple[Parameter, ...]:
        return tuple(p for p in self.parameters if p.low < p.high)

    def parse(self, given: Any, *, quiet: bool = False) -> ParameterSets:
        """Users' values, checked. Unless `quiet`, it warns of those outside the trained range."""
        if isinstance(given, ParameterSets):
            return given
        if isinstance(given, dict) and len(given) == len(self.varying) and not len(self.ties):
            # What a slider gives needs no further check.
            pairs = [(p, given.get(p.name)) for p in self.varying]
            if all(isinstance(value, float) and p.low <= value <= p.high for p, value in pairs):
                return ParameterSets(np.array([[value for _, value in pairs]]), False)
        columns = self._by_name(given)
        shapes = {column.shape for column in columns.values()} - {()}
        if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
            raise QuadROMError("Give each parameter one value, or lists of equal length.")
        rows = np.column_stack(np.broadcast_arrays(*columns.values())[: len(self.varying)])
        inputs = scaled(self.varying, rows)
        if not quiet:
            self._warn_outside(columns, inputs)
        return ParameterSets(rows, bool(shapes))

    def timeless(self, given: Any, *, quiet: bool = False) -> ParameterSets:
        """The same for what does not depend on the `endless` time, which may be left out."""
        if isinstance(given, ParameterSets):
            return given
        if not isinstance(given, Mapping):
            values = np.atleast_1d(_numbers(given, "The parameters"))
            if values.shape[-1] != len(self.varying) - 1:
                return self.parse(given, quiet=quiet)
            given = dict(zip((p.name for p in self.varying), values.T, strict=False))
        return self.parse({self.endless: 0.0, **given}, quiet=quiet)

    def inputs(self, given: Any, *, quiet: bool = False) -> tuple[FloatArray, bool]:
        """Users' values as scaled rows, and whether they gave several sets or one."""
        sets = self.parse(given, quiet=quiet)
        return scaled(self.varying, sets.rows), sets.several

    def _by_name(self, given: Any) -> dict[str, FloatArray]:
        """The values by name, the varying parameters first."""
        names = [p.name for p in self.varying]
        known = [p.name for p in self.parameters]
        if not isinstance(given, Mapping):
            values = np.atleast_1d(_numbers(given, "The parameters"))
            order = known if values.shape[-1] == len(known) else names
            if values.shape[-1] != len(order):
                raise QuadROMError(
                    f"The model takes {counted(len(names), 'parameter')} "
                    f"({', '.join(names)}), but got {values.shape[-1]}. "
                    "For several sets, give a row for each, or a list for each name."
                )
            given = dict(zip(order, values.T, strict=True))
        for name in given:
            if name not in known:
                raise QuadROMError(f"The model has no parameter {name!r}. {choices(name, names)}")
        if missing := [name for name in names if name not in given]:
            raise QuadROMError(
                f"No value for {', '.join(missing)}. Give all the parameters: {', '.join(names)}."
            )
        return {name: _numbers(given[name], name) for name in dict.fromkeys([*names, *given])}

    def _warn_outside(self, columns: dict[str, FloatArray], rows: FloatArray) -> None:
        for p in self.parameters:
            values = np.ravel(columns.get(p.name, p.low))
            slack = _SLACK * (abs(p.low) if p.log or p.low == p.high else p.high - p.low)
            beyond = (values < p.low - slack) | (values > p.high * (1 + _SLACK * p.log) + slack)
            if beyond.any() and p.name != self.endless:
                effect = "extrapolates" if p.low < p.high else "ignores it"
                warn(
                    f"{p.name} = {values[beyond][0]:g} is outside the trained range "
                    f"[{p.low:g}, {p.high:g}]: the model {effect}."
                )
        if (np.abs(rows @ self.ties[:, :-1].T - self.ties[:, -1]) > 100 * _SLACK).any():
            warn("The runs' parameters moved together, and these do not: the model extrapolates.")


def _numbers(values: Any, name: str) -> FloatArray:
    try:
        numbers = np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise QuadROMError(f"{name}: {values!r} is not a number. Give a number.") from None
    if not np.isfinite(numbers).all():
        raise QuadROMError(f"{name}: a value is NaN or infinite. Give finite numbers.")
    return numbers


def with_keywords(parameters: Any, values: dict[str, Any]) -> Any:
    """The parameters that users give as one argument, as keywords, or as both."""
    if parameters is None:
        return values
    if not values:
        return parameters
    if not isinstance(parameters, Mapping) or parameters.keys() & values.keys():
        raise QuadROMError(
            f"{', '.join(values)}: given beside `parameters`. Give each value once, by name."
        )
    return {**parameters, **values}
