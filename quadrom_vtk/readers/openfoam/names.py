"""Which files in a time folder are fields, and under which names."""

from __future__ import annotations

import re
from pathlib import Path
from urllib.parse import quote, unquote

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.openfoam.layout import inner_header
from quadrom_vtk.readers.openfoam.scanner import Scanner
from quadrom_vtk.readers.openfoam.storage import read_start

_LITTER = re.compile(
    r"^[.#]|~$|Zone\.Identifier|^(Thumbs\.db|desktop\.ini)$"
    # decomposePar makes this folder a link, which dangles once the whole case's time is removed.
    r"|^(?-i:uniform)$"
    r"|\.(bak|old|save|orig|org|swp|tmp|template|m4|txt|log|md|csv|png|foam)$",
    re.I,
)
_NOT_IN_A_WORD = re.compile(r"""[\s\x00-\x1f"'/\\;{}<>:*?|%$#]""")


def is_litter(name: str) -> bool:
    """Whether a file is a backup, or was left by an editor or an operating system."""
    return bool(_LITTER.search(name))


def file_name(field: str) -> str:
    """A name for a new field's file. What OpenFOAM or Windows forbids is written as %XX."""
    name = _NOT_IN_A_WORD.sub(lambda match: quote(match[0], safe=""), field)
    if is_litter(name) or name.endswith((".gz", ".")):
        return "".join(f"%{byte:02X}" for byte in field.encode())
    return name


def by_name(paths: list[Path]) -> dict[str, Path]:
    """The first file of each name, but for litter."""
    found: dict[str, Path] = {}
    for path in paths:
        name = path.name.removesuffix(".gz")
        if not is_litter(name):
            found.setdefault(unquote(name), path)
    return found


def is_old_time(name: str, names: dict[str, Path]) -> bool:
    """Whether this is a field's previous step, such as U_0, which is kept only for restarts."""
    return name.endswith("_0") and name[:-2] in names


def file_class(path: Path) -> str | None:
    """The class in a file's header; "" if the file is damaged; None if it is not OpenFOAM's."""
    start = read_start(path) if path.is_file() else b""
    try:
        scanner = Scanner(start, str(path))
        if scanner.header.get("class") == "decomposedBlockData":
            block = start[start.find(b"(", scanner.at) + 1 :]
            scanner = Scanner(block, str(path), inner_header(scanner))
    except QuadROMError:
        return ""
    if scanner.header or not start.strip(b"\0") or start.startswith(b"/*-"):
        return scanner.header.get("class", "")
    return None
