"""Which run's mesh the others are morphed from."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from quadrom_vtk.conversion.reading import entries_of
from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.conversion.selection import Selection
from quadrom_vtk.errors import QuadROMError, choices


def leaders_of(
    runs: Sequence[Run], selection: Selection, earlier: Sequence[str | None], source: str
) -> Sequence[Run]:
    """The runs in the order in which to try them.

    The reference of an `earlier` study comes first, so that adding a run does not morph all again.
    The others follow from the middle of the parameters outwards.
    """
    if not selection.morph:
        return runs
    if selection.reference is not None:
        return [_named(runs, selection.reference, source)]
    table = np.full((len(runs), len(runs[0].parameters) + len(selection.entries)), np.nan)
    for row, run in zip(table, runs, strict=True):
        with contextlib.suppress(QuadROMError, OSError):  # Reading the run reports it.
            row[:] = [*run.parameters.values(), *entries_of(run.path, selection).values()]
    low, high = np.fmin.reduce(table), np.fmax.reduce(table)
    apart = np.linalg.norm((table - (low + high) / 2) / np.where(high > low, high - low, 1), axis=1)
    order = np.lexsort([apart.round(12), [run.name not in earlier for run in runs]])
    return [runs[row] for row in order]


def _named(runs: Sequence[Run], name: str, source: str) -> Run:
    """By its label, by its path, or by the one file or folder of that name."""
    for fits in (
        lambda run: run.name == name,
        lambda run: Path(name).resolve() in (run.path.resolve(), run.path.resolve().parent),
        lambda run: Path(name).name in Path(run.name).parts and len(Path(name).parts) == 1,
    ):
        if len(found := list(filter(fits, runs))) == 1:
            return found[0]
    names = [run.name for run in runs]
    raise QuadROMError(f"{source}: has no run {name!r} to be the reference. {choices(name, names)}")
