"""A run's parameter, from an entry in one of its dictionaries."""

from __future__ import annotations

import math
import re
from pathlib import Path

from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry, Parser, lookup
from quadrom_vtk.readers.openfoam.layout import case_folder
from quadrom_vtk.readers.openfoam.scanner import Scanner
from quadrom_vtk.readers.openfoam.storage import find_file, read_bytes
from quadrom_vtk.readers.openfoam.units import without_units

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"


def read_entry(case: PathLike, file: str, key: str) -> float:
    """The number under `key` in the case's dictionary `file`.

    The key may be nested, as a/b or a.b, and may end in [i] for a vector's component.
    """
    folder = case_folder(case)
    wanted = folder / Path(file.replace("\\", "/"))
    path = find_file(wanted)
    if path is None:
        raise QuadROMError(f"{wanted}: no such file. Name a dictionary inside the case.")
    entries = read_dictionary(folder, path)
    indexed = re.fullmatch(r"(.*)\[([0-9])\]", key)
    name = indexed[1] if indexed else key
    entry = lookup(entries, name)
    if not isinstance(entry, Entry):
        raise QuadROMError(f"{path}: no entry {name!r}. {choices(name, _keys(entries)[:40])}")
    numbers = numbers_in(entry.words(repr(name)), f"{path}: {name!r}")
    index = int(indexed[2]) if indexed else 0
    if index >= len(numbers) or (len(numbers) > 1 and not indexed):
        raise QuadROMError(
            f"{path}: {name!r} has {len(numbers)} component(s). Choose one, from "
            f"{name}[0] to {name}[{len(numbers) - 1}]."
        )
    return numbers[index]


def start_time(case: Path, times: list[float]) -> float:
    """The time that the solver starts from, given the case's `times` in order."""
    path = find_file(case / "system" / "controlDict")
    entry = read_dictionary(case, path).get("startFrom") if path else None
    rule = entry.words("'startFrom'") if isinstance(entry, Entry) else ["latestTime"]
    if path is None or rule == ["firstTime"]:
        return times[0]
    if rule == ["latestTime"]:
        return times[-1]
    return read_entry(case, "system/controlDict", "startTime")


def read_dictionary(case: Path, path: Path) -> Dictionary:
    """The entries of one of the case's files."""
    return Parser(case).parse(Scanner(read_bytes(path), str(path)), path)


def _keys(scope: Dictionary) -> list[str]:
    found = [str(key) for key, item in scope.items() if isinstance(item, Entry)]
    for key, item in scope.items():
        if isinstance(item, dict):
            found += [f"{key}/{inner}" for inner in _keys(item)]
    return found


def numbers_in(words: list[str], where: str) -> list[float]:
    """The numbers in `[name | uniform | constant] [dimensions] value [units]`, in SI units."""
    text = " ".join(words)
    value, factor = without_units(words, where)
    if len(value) > 1 and re.match(r"[^\W\d]", value[0]):
        value = value[1:]
    if value[:1] == ["("] and value[-1] == ")":
        value = value[1:-1]
    elif len(value) > 1:
        value = []
    if not value or not all(re.fullmatch(_NUMBER, v) and math.isfinite(float(v)) for v in value):
        raise QuadROMError(f"{where} is {text[:60]!r}, not a number. Name an entry that is one.")
    return [factor * float(word) for word in value]
