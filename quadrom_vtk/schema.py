"""The words in which a file format is written down, and the check of plain data against them.

A kind is `str`, `int`, `float`, `bool`, or an instance of one of the classes here.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.errors import QuadROMError


class Inconsistent(QuadROMError):
    """The parts of a file, or of a model, do not fit together."""


def expect(condition: object, what: str) -> None:
    """Raise `Inconsistent`, saying `what` is wrong, unless the condition holds."""
    if not condition:
        raise Inconsistent(what)


class Array:
    """The name of an array of finite values, whose numpy kind is one of the letters `kinds`."""

    def __init__(self, kinds: str) -> None:
        self.kinds = kinds


class Nullable:
    """Null, or a value of the kind."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind


class ListOf:
    """Any number of values of one kind."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind


class MapOf:
    """Values of one kind, under any names."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind


class Row:
    """A list with one value of each kind in turn."""

    def __init__(self, *kinds: Any) -> None:
        self.kinds = kinds


class OneOf:
    """One of these words."""

    def __init__(self, *words: str) -> None:
        self.words = words


class Record:
    """Exactly these entries, each of its own kind."""

    def __init__(self, name: str, /, **entries: Any) -> None:
        self.name, self.entries = name, entries

    def fits(self, data: Any) -> bool:
        """Whether `data` has these entries and no others."""
        return isinstance(data, dict) and data.keys() == self.entries.keys()


class Either:
    """One of several records, told apart by their entries."""

    def __init__(self, *records: Record) -> None:
        self.records = records


def checked(
    kind: Any,
    data: Any,
    read_array: Callable[[str], NDArray[Any]] | None = None,
    build: Callable[[Record, dict[str, Any]], Any] = lambda _, entries: entries,
) -> Any:
    """The value that the JSON `data` stands for, or `Inconsistent` if it is not of that kind.

    Lists become tuples, arrays come from `read_array`, and each record is passed through `build`.
    """

    def value(kind: Any, data: Any) -> Any:
        if isinstance(kind, Nullable):
            return None if data is None else value(kind.kind, data)
        if isinstance(kind, Either):
            kind = next((record for record in kind.records if record.fits(data)), kind.records[0])
        if isinstance(kind, Record):
            expect(kind.fits(data), f"the entries of its {kind.name} are wrong")
            return build(kind, {key: value(each, data[key]) for key, each in kind.entries.items()})
        if isinstance(kind, MapOf):
            expect(isinstance(data, dict), "a table of names is missing")
            return {key: value(kind.kind, item) for key, item in data.items()}
        if isinstance(kind, ListOf | Row):
            expect(isinstance(data, list), "a list is missing")
            kinds = kind.kinds if isinstance(kind, Row) else [kind.kind] * len(data)
            expect(len(kinds) == len(data), "a list has the wrong length")
            return tuple(map(value, kinds, data))
        if isinstance(kind, Array) and read_array is not None:
            expect(isinstance(data, str), "an array is missing")
            return _checked_array(kind, read_array(data), data)
        return _checked_scalar(kind, data)

    return value(kind, data)


def _checked_array(kind: Array, array: NDArray[Any], name: str) -> NDArray[Any]:
    expect(array.dtype.kind in kind.kinds, f"wrong type of {name}")
    expect(array.ndim and np.isfinite(array).all(), f"{name} is not an array of finite values")
    return array


def _checked_scalar(kind: Any, data: Any) -> Any:
    if isinstance(kind, OneOf):
        expect(data in kind.words, f"{data!r:.40} is none of {', '.join(kind.words)}")
        return data
    expect(type(data) is kind, f"{data!r:.40} stands where a {kind.__name__} belongs")
    expect(kind is not float or math.isfinite(data), "a number is not finite")
    return data
