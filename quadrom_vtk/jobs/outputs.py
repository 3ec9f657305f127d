"""A command replaces only a file that is empty, or of the kind that it writes."""

from __future__ import annotations

import re
from collections.abc import Iterable

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, check_output, writing
from quadrom_vtk.study.file.hdf5 import is_study_file

# How the first bytes of each kind go.
_STARTS = {
    "model": rb"PK.{28}model\.json",
    "VTK file": rb"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<VTKFile|# vtk DataFile",
    "picture": rb"\x89PNG|\xff\xd8\xff|GIF8",
    "report": rb"(?i)<!doctype html>.*<title>Reduced model of",
    "table": rb"[^\n\0]+\n([-+.,;\deE\s]*)$",
    "table of quantities": rb'[^\n\0]* bound"\r?\n',
    "table of sensors": rb"x,y,z\r?\n",
}


def check_destination(output: PathLike, kind: str, inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work is done, an output that is an input or not of that `kind`."""
    path = check_output(output, inputs)
    with writing(path):
        if not path.is_file():
            return
        with path.open("rb") as file:
            head = file.read(4096)
    if head and not (
        is_study_file(path) if kind == "study" else re.match(_STARTS[kind], head, re.S)
    ):
        raise QuadROMError(
            f"{path}: exists and is not a {kind}, so it is not replaced. "
            "Choose another name, or remove it."
        )
