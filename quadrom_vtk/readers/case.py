"""Opening one solver run, whatever its format."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.grid import to_pyvista
from quadrom_vtk.readers import openfoam, xdmf
from quadrom_vtk.readers.series import Record, Series
from quadrom_vtk.readers.source import Source
from quadrom_vtk.readers.times import TimeSpec, select_time


def open_case(path: PathLike, region: str | None = None) -> Source:
    """An OpenFOAM case, a file of results, or a folder with such files."""
    path = Path(path)
    if not path.exists():
        raise QuadROMError(f"{path}: no such file or folder. Check the path.")
    if openfoam.is_case(path):
        return openfoam.FoamCase(path, region)
    if region is not None:
        raise QuadROMError(f"{path}: only OpenFOAM cases have regions. Leave out {region!r}.")
    files = sorted(path.glob("*.xdmf")) if path.is_dir() else [path]
    return Series(path, [record for file in files for record in _records(file)])


def read_case(
    path: PathLike,
    *,
    time: TimeSpec = "last",
    fields: str | Sequence[str] | None = None,
    region: str | None = None,
) -> Any:
    """One time of a run as a `pyvista.UnstructuredGrid`, with float64 fields in `point_data`."""
    source = open_case(path, region)
    names = [fields] if isinstance(fields, str) else fields
    frame = source.read(select_time(source, time, str(path)), names)
    grid = to_pyvista(frame.mesh)
    for name, values in frame.fields.items():
        grid.point_data[name] = values
    return grid


def _records(path: Path) -> list[Record]:
    return xdmf.records(path)
