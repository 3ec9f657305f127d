"""Steps that are made one at a time, written as one file or as a series."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from vtkmodules.util.numpy_support import numpy_to_vtk

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.progress import progress
from quadrom_vtk.writers.vtk.files import write_dataset, write_series


def is_series(path: PathLike) -> bool:
    """Whether the name asks for a series."""
    return Path(path).suffix.lower() == ".pvd"


def attach(group: Any, arrays: Mapping[str, ArrayLike]) -> None:
    """Put copies of the arrays in a data set's point, cell or field data."""
    for name, values in arrays.items():
        array = numpy_to_vtk(np.atleast_1d(values), deep=True)
        array.SetName(name)
        group.AddArray(array)


def write_steps(
    steps: Iterator[tuple[float, Any]],
    count: int,
    path: PathLike,
    inputs: Iterable[PathLike | None],
) -> int:
    """Write `count` steps of (time, data set), and return the count. Several need a .pvd."""

    def counted() -> Iterator[tuple[float, Any]]:
        with progress(count, "writing steps") as bar:
            for step in steps:
                yield step
                bar.update()

    if is_series(path):
        write_series(path, counted(), inputs)
    elif count == 1:
        write_dataset(next(steps)[1], path, inputs)
    else:
        raise QuadROMError(f"{path}: {count} steps need a series. End the name in .pvd.")
    return count
