"""The runs behind a source: a table, a folder pattern or one case."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from quadrom_vtk.conversion.runs.pattern import is_pattern, runs_matching
from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.conversion.runs.table import runs_in_table
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers.guards import reading
from quadrom_vtk.study.file.hdf5 import is_study_file

_TABLES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}
_STUDIES = {".h5", ".hdf5", ".qrom"}  # a model is never a case: have the study reader say so


def source_kind(source: PathLike) -> str:
    """One of "study", "table", "pattern" and "case"."""
    path = Path(source)
    if not path.exists():
        if is_pattern(path):
            return "pattern"
        raise QuadROMError(f"{path}: no such file or folder. Check the path.")
    if path.is_dir():
        return "case"
    if is_study_file(path) or path.suffix.lower() in _STUDIES:
        return "study"
    return "table" if path.suffix.lower() in _TABLES or _is_plain_dat(path) else "case"


def _is_plain_dat(path: Path) -> bool:
    """Tecplot's files end in .dat, and so do the tables of Dakota and of many scripts."""
    if path.suffix.lower() != ".dat" or not path.is_file():
        return False
    with reading(path), path.open("rb") as file:
        return not re.search(rb"(?im)^\s*(VARIABLES\s*=|ZONE\b)", file.read(2**16))


def list_runs(source: PathLike, results: Mapping[str, str] | None = None) -> list[Run]:
    """The runs in order. They need not all exist. `results` are `Selection`'s."""
    path, kind = Path(source), source_kind(source)
    if kind == "table":
        return runs_in_table(path, results)
    for place in (place for place in (results or {}).values() if ":" not in place):
        raise QuadROMError(
            f"{source}: is no run table, so it has no column {place!r}. "
            "Give the result as NAME=FILE:COLUMN."
        )
    if kind == "pattern":
        return runs_matching(path)
    return [Run(path.as_posix(), path, {})]
