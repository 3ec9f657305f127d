"""Checks on a file, and on the files that it brings in, before a library is let at it."""

from __future__ import annotations

import glob
import re
from pathlib import Path

from quadrom_vtk.readers.foreign.kinds import ADIOS, ENSIGHT, VTK_XML
from quadrom_vtk.readers.guards import (
    MAX_EXPANSION,
    MAX_NESTING,
    damaged,
    reading,
    referenced,
    require_file,
)
from quadrom_vtk.readers.safe_xml import parse_xml

_ENSIGHT_FILE = re.compile(
    r'(?:model|(?:scalar|vector|tensor \w+) per \w+):.*?("[^"]+"|\S+)(?:\s+change_coords_only.*)?'
)
_ABAQUS_INCLUDE = re.compile(r"^\s*\*+\s*include\s*,.*=(.*)$", re.IGNORECASE | re.MULTILINE)


def screen(path: Path) -> int:
    """Refuse what is unsafe to hand on. Returns the number of pieces that the file declares."""
    suffix = path.suffix.lower()
    with reading(path):
        if suffix in VTK_XML:
            return _screen_vtk(path)
        for file in files_of(path):
            require_file(path, file)
            if suffix == ".xml":
                _screen_dolfin(file)
    return 1


def files_of(path: Path) -> list[Path]:
    """All that a library opens to read it. ADIOS2's output is a folder."""
    if path.suffix.lower() in ADIOS and path.is_dir():
        return sorted(file for file in path.iterdir() if not file.is_dir())
    return [path, *_companions(path)]


def _companions(path: Path) -> list[Path]:
    """The other files that are read along with this one."""
    suffix = path.suffix.lower()
    with reading(path):
        if suffix in (".node", ".ele"):
            return [path.with_suffix(".ele" if suffix == ".node" else ".node")]
        if suffix == ".xml":
            # meshio uses the name as a pattern, unescaped, and so must this.
            pattern = re.compile(rf"{path.stem}_[^.]+\.xml")
            return [file for file in sorted(path.parent.iterdir()) if pattern.match(file.name)]
        if suffix in ENSIGHT:
            return _ensight_files(path)
        return _abaqus_includes(path) if suffix == ".inp" else []


def _screen_vtk(path: Path) -> int:
    root = parse_xml(path, until="AppendedData", text=False)
    pieces = list(root.iter("Piece"))
    if root.tag != "VTKFile" or any("Source" in piece.attrib for piece in pieces):
        raise damaged(path, f"it is not a VTK {path.suffix} file")
    most = MAX_EXPANSION * path.stat().st_size
    for element in root.iter():
        for key, value in element.items():
            if key.startswith("NumberOf") and value.strip() and not 0 <= int(value) <= most:
                raise damaged(path, f"it declares {key}={value}, more than the file holds")
    return len(pieces)


def _screen_dolfin(path: Path) -> None:
    """meshio trusts each list's size, and leaves what is not listed uninitialised."""
    for element in parse_xml(path, text=False).iter():
        if element.tag in ("vertices", "cells", "mesh_function") and "size" in element.attrib:
            size, held = int(element.attrib["size"]), len({each.get("index") for each in element})
            if size != held:
                raise damaged(path, f"it declares {size} {element.tag}, but holds {held}")


def _ensight_files(path: Path) -> list[Path]:
    """Each * in a name stands for a digit of the step's number."""
    found: list[Path] = []
    for line in require_file(path, path).read_text(errors="replace").splitlines():
        if named := _ENSIGHT_FILE.fullmatch(line.strip()):
            file = referenced(path, named[1].strip('"'))
            pattern = glob.escape(str(file)).replace("[*]", "[0-9]")
            found += sorted(map(Path, glob.glob(pattern))) or [file]  # noqa: PTH207
    return found


def _abaqus_includes(path: Path) -> list[Path]:
    found: dict[Path, None] = {}
    level = [path]
    for _ in range(MAX_NESTING + 1):
        included = {
            referenced(file, name).resolve(): None
            for file in level
            if file.is_file()
            for name in _ABAQUS_INCLUDE.findall(file.read_text(errors="replace"))
        }
        if not included:
            return list(found)
        if path.resolve() in included:
            break
        found |= included
        level = list(included)
    raise damaged(path, f"its includes loop, or nest more than {MAX_NESTING} deep")
