"""A table of sensors: where they are, and what they read."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.tables.columns import Table
from quadrom_vtk.tables.read import read_table

_ANY_FIELD = ("reading", "value")


class Readings(NamedTuple):
    """`points` (n, 3), and `values` (n, C) with NaN for an empty cell. `noise` is (n,) or None."""

    points: FloatArray
    values: FloatArray
    noise: FloatArray | None


def sensor_table(path: Path, thick: Sequence[bool]) -> Table:
    """It has the columns x, y and z. One may be left out along which the model is not `thick`."""
    return read_table(path, list(compress("xyz", thick)))


def points_in(table: Table) -> FloatArray:
    """(n, 3) the sensors' positions."""
    absent = np.zeros(len(table.rows))
    return np.column_stack(
        [table.numbers(table.column(axis)) if table.columns(axis) else absent for axis in "xyz"]
    )


def fields_in(table: Table, components: dict[str, int]) -> list[str]:
    """Those of the fields, given with their numbers of components, that it has readings of."""
    return [name for name, count in components.items() if any(_columns(table, name, count))]


def readings_in(table: Table, field: str, components: int) -> Readings:
    """A scalar's column has its name; a vector U has any of U_x, U_y and U_z."""
    path = table.path
    options = (_columns(table, name, components) for name in (field, *_ANY_FIELD))
    columns = next((own for own in options if any(own)), None)
    if columns is None:
        wanted = field if components == 1 else f"{field}_x, {field}_y or {field}_z"
        raise QuadROMError(f"{path}: has no column {wanted}. Add one with the readings.")
    values = np.full((len(table.rows), components), np.nan)
    for own, name in zip(values.T, columns, strict=True):
        if name:
            column = table.column(name)
            own[:] = table.some_numbers(column, [bool(row.cells[column]) for row in table.rows])
    for row in compress(table.rows, np.isnan(values).all(axis=1)):
        raise QuadROMError(f"{path}: line {row.line} has no reading. Fill it in, or delete it.")
    noise = table.numbers(table.column("noise")) if table.columns("noise") else None
    return Readings(points_in(table), values, noise)


def _columns(table: Table, field: str, components: int) -> list[str]:
    """Each component's column, or "". ParaView writes U:0, and people Ux."""
    spellings = [[field]]
    if components > 1:
        axes = "xyz" if components <= 3 else [""] * components
        spellings = [
            [f"{field}:{n}", f"{field}_{n}", *(f"{field}{s}{axis}" for s in ("_", "", ".") if axis)]
            for n, axis in zip(range(components), axes, strict=False)
        ]
    found = [[name for name in own if table.columns(name)] for own in spellings]
    for first, second, *_ in (own for own in found if len(own) > 1):
        raise QuadROMError(f"{table.path}: has both {first} and {second}. Remove one.")
    return [own[0] if own else "" for own in found]
