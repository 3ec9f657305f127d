"""Opening one solver run, whatever its format."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, as_path
from quadrom_vtk.geometry.grid import to_pyvista
from quadrom_vtk.readers import foreign, openfoam, xdmf
from quadrom_vtk.readers.foreign.kinds import ADIOS
from quadrom_vtk.readers.guards import reading
from quadrom_vtk.readers.series import Record, Series
from quadrom_vtk.readers.source import Source
from quadrom_vtk.readers.times import TimeSpec, select_time

_XDMF = (".xdmf", ".xmf")


def open_case(path: PathLike, region: str | None = None) -> Source:
    """An OpenFOAM case, a file of results, or a folder with such files."""
    path = as_path(path, "a case's folder or file")
    with reading(path):
        if not path.exists():
            raise QuadROMError(f"{path}: no such file or folder. Check the path.")
        is_foam = openfoam.is_case(path) or openfoam.is_time_folder(path)
        path = path.parent if path.name == "md.idx" else path  # It is how ParaView opens a .bp.
    if is_foam:
        return openfoam.FoamCase(path, region)
    if region is not None:
        raise QuadROMError(f"{path}: only OpenFOAM cases have regions. Leave out {region!r}.")
    with reading(path):
        return Series(path, _folder_records(path) if _is_folder(path) else _records(path))


def read_case(
    path: PathLike,
    *,
    time: TimeSpec = "last",
    fields: str | Sequence[str] | None = None,
    region: str | None = None,
    cells: bool = False,
) -> Any:
    """Read one time of one solver run.

    Args:
        path: an OpenFOAM case, a file of results, or a folder with such files.
        time: "last", or a value.
        fields: the fields to read; by default, all.
        region: the region of an OpenFOAM case that has several.
        cells: also give the solver's own values in `cell_data`, for the fields that it has there.
            pyvista's ``mesh["U"]`` is then the cell array.

    Returns:
        A `pyvista.UnstructuredGrid`, with each field in `point_data`: (N,) or (N, C), float64.

    Example:
        >>> qv.read_case("run_3.vtu")["T"].shape
        (121,)
    """
    source = open_case(path, region)
    names = [fields] if isinstance(fields, str) else fields
    solution = source.read(select_time(source, time, str(path), names), names)
    grid = to_pyvista(solution.mesh)
    for name, values in solution.fields.items():
        grid.point_data[name] = values
    for name, values in solution.cells.items() if cells else ():
        grid.cell_data[name] = values
    return grid


def _is_folder(path: Path) -> bool:
    """ADIOS2's output is a folder that stands for one file."""
    return path.is_dir() and path.suffix.lower() not in ADIOS


def _records(path: Path) -> list[Record]:
    if not (path.is_file() or path.is_dir()):
        raise QuadROMError(f"{path}: is not an ordinary file. Give a file or a folder of results.")
    return (xdmf if path.suffix.lower() in _XDMF else foreign).records(path)


def _folder_records(folder: Path) -> list[Record]:
    """The records of the first kind of file that has fields, so that a .pvd hides its parts."""
    files = sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    records: list[Record] = []
    for suffixes in (_XDMF, *foreign.SUFFIX_GROUPS):
        chosen = (
            file for file in files if file.suffix.lower() in suffixes and not _is_folder(file)
        )
        records += [record for file in chosen for record in _records(file)]
        if not all(record.only_mesh for record in records):
            break
    if records:
        return records
    if openfoam.is_case(folder.parent):
        raise QuadROMError(
            f"{folder}: is only a part of an OpenFOAM case. Give the case, {folder.parent}, and "
            "choose a time with --time (time=)."
        )
    raise QuadROMError(
        f"{folder}: is not an OpenFOAM case, and has no XDMF or VTK file with a mesh directly in "
        "it. Give the file of results, or the folder that holds it. For several runs, give a run "
        f"table, or a pattern such as '{folder.as_posix()}/Re_{{Re}}'."
    )
