"""The files that meshio 5.3 would read wrongly without a word. Runs in the child process."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

import h5py

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.foreign.screening import files_of
from quadrom_vtk.readers.hdf import check_all_datasets


def refuse_misread(path: Path) -> None:
    """Raise an error that names what it would get wrong, if anything."""
    suffix = path.suffix.lower()
    if suffix in (".h5m", ".hmf", ".med"):
        check_all_datasets(path)
    if suffix in _FAULTS and (fault := _FAULTS[suffix](path)):
        raise QuadROMError(
            f"has {fault}, which would be misread. Save it as .vtu, from ParaView or your solver."
        )


def _abaqus(path: Path) -> str:
    """meshio keeps the last block of nodes alone, and places no instance."""
    text = path.read_text(errors="replace")
    if len(re.findall(r"^\*node\s*(,|$)", text, re.IGNORECASE | re.MULTILINE)) > 1:
        return "several *NODE blocks or parts"
    every = "\n".join(file.read_text(errors="replace") for file in files_of(path))
    moved = re.search(
        r"^\*(instance\b|system\b).*\n\s*[-+.\d]", every, re.IGNORECASE | re.MULTILINE
    )
    return "a moved *INSTANCE or a *SYSTEM" * bool(moved)


def _kratos(path: Path) -> str:
    """meshio numbers the nodes as they come, and passes over all data."""
    text = path.read_text(errors="replace")
    blocks = re.findall(r"^Begin Nodes.*?\n(.*?)^End Nodes", text, re.MULTILINE | re.DOTALL)
    ids = [line.split()[0] for block in blocks for line in block.splitlines() if line.strip()]
    if len(blocks) > 1 or ids != [str(number + 1) for number in range(len(ids))]:
        return "nodes that are not numbered 1, 2, 3 in one block"
    return ""


def _med(path: Path) -> str:
    """meshio takes the values at a cell's several points for components."""
    found: list[str] = []
    with h5py.File(path, "r", locking=False) as file:
        if "CHA" in file:
            file["CHA"].visititems(
                lambda name, item: found.append(name) if item.attrs.get("NGA", 1) > 1 else None
            )
    return f"the field {found[0].split('/')[0]!r} at Gauss points or cells' nodes" if found else ""


def _exodus(path: Path) -> str:
    """meshio reads the first time, and not the last."""
    try:
        from netCDF4 import Dataset
    except ImportError:
        return ""  # meshio names the package.
    with Dataset(path) as file:
        return "several times" * (len(file.variables.get("time_whole", ())) > 1)


_FAULTS: dict[str, Callable[[Path], str]] = {
    ".inp": _abaqus,
    ".mdpa": _kratos,
    ".med": _med,
    **dict.fromkeys((".e", ".exo", ".ex2"), _exodus),
}
