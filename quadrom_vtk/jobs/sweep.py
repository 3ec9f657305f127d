"""The tables of ``quadrom sweep``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import check_plot
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.quantities.curves import curves, run_parameters
from quadrom_vtk.rom.quantities.quantity import Quantity, sets_of
from quadrom_vtk.tables.read import read_parameters, read_table

Columns = dict[str, list[Any]]


def free_names(model: ModelContents, held: Mapping[str, float]) -> list[str]:
    return [p.name for p in run_parameters(model) if p.name not in held]


def table_at(
    quantities: Sequence[Quantity], held: Mapping[str, float], table: Path | None, gradient: bool
) -> Columns:
    """A row for each of the `table`'s, or one. A cycle without a time gives its mean."""
    model, given = quantities[0].model, dict[str, Any](held)
    if table is not None:
        names, time = free_names(model, held), model.space.endless
        if time and time not in held and read_table(table, names).columns(time):
            names.append(time)
        if not names:
            raise QuadROMError(f"{table}: is unused, as every parameter is set. Leave one out.")
        given |= zip(names, read_parameters(table, names).T, strict=True)
    rows = sets_of(model, given).rows
    return _table(
        quantities, rows, [(q.values(rows), q.bounds(rows)) for q in quantities], gradient
    )


def table_along(
    quantities: Sequence[Quantity],
    held: Mapping[str, float],
    along: Sequence[str],
    steps: int,
    gradient: bool,
    plot: Path | None,
) -> Columns:
    """`steps` rows for each parameter in turn."""
    check_plot(plot)
    columns = [curves(quantities, name, held, steps) for name in along]
    if len({own[0].rows.shape[1] for own in columns}) > 1:
        raise QuadROMError("Along time a cycle has values, and else means. Sweep time on its own.")
    numbers = [part for quantity in quantities for part in quantity]
    found = [
        (
            np.concatenate([c.values for c in own])[:, None],
            np.concatenate([c.bounds for c in own])[:, None],
        )
        for own in zip(*columns, strict=True)
    ]
    table = _table(numbers, np.vstack([own[0].rows for own in columns]), found, gradient)
    if plot:
        from quadrom_vtk.views.charts import write_curves

        write_curves(columns, plot)
    return table


def share_table(quantities: Sequence[Quantity], held: Mapping[str, float]) -> Columns:
    from quadrom_vtk.analysis.shares import variance_shares

    rows = [
        (quantity.name, name, *(round(figure, 4) for figure in share))
        for quantity in quantities
        for name, share in variance_shares(quantity, held).items()
    ]
    heads = "quantity", "parameter", "alone", "total", "share bound"
    return dict(zip(heads, map(list, zip(*rows, strict=True)), strict=True))


def _table(
    quantities: Sequence[Quantity],
    rows: FloatArray,
    found: Sequence[tuple[FloatArray, FloatArray]],
    gradient: bool,
) -> Columns:
    names = [parameter.name for parameter in quantities[0].model.parameters[: rows.shape[1]]]
    table = dict(zip(names, rows.T.tolist(), strict=True))

    def add(name: str, values: FloatArray, bounds: FloatArray) -> None:
        table[name] = values.tolist()
        table[f"{name} bound"] = [float(f"{bound:.3g}") for bound in bounds]

    for quantity, (values, bounds) in zip(quantities, found, strict=True):
        for part, own, bound in zip(quantity, values.T, bounds.T, strict=True):
            add(part.name, own, bound)
            if gradient:
                sets = ParameterSets(rows, True)
                slopes = zip(names, part.gradient(sets).T, part.gradient_bound(sets).T, strict=True)
                for name, slope, error in slopes:
                    add(f"d {part.name} / d {name}", slope, error)
    return table
