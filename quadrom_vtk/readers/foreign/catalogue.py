"""Which files make each time of a case, from a single file or from files that list others."""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.cells import dimension
from quadrom_vtk.readers.foreign.isolation import load_pieces, load_times
from quadrom_vtk.readers.foreign.kinds import (
    ADIOS,
    CGNS,
    ENSIGHT,
    TIMED,
    VTK_DATA,
    VTK_HDF,
    VTK_XML,
)
from quadrom_vtk.readers.foreign.screening import files_of, screen
from quadrom_vtk.readers.guards import MAX_NESTING, damaged, reading, referenced, require_file
from quadrom_vtk.readers.pieces import Piece, assemble
from quadrom_vtk.readers.safe_xml import parse_xml
from quadrom_vtk.readers.series import Record
from quadrom_vtk.readers.source import Solution

_BLOCKS = (".vtm", ".vtpc", ".vtpd")
_PARALLEL = tuple(f".p{suffix[1:]}" for suffix in VTK_XML)
# A file of an earlier group may list those of the later ones.
SUFFIX_GROUPS = [(".pvd", ".series"), _BLOCKS, _PARALLEL, VTK_DATA, ADIOS, VTK_HDF, ENSIGHT, CGNS]


def records(path: Path) -> list[Record]:
    """A record for each time step that the file lists, or one for the file itself."""
    with reading(path):
        if path.suffix.lower() == ".pvd":
            steps = _collection_steps(path)
        elif path.suffix.lower() == ".series":
            entries = json.loads(path.read_bytes())["files"]
            steps = [(float(e["time"]), (_series_step(path, str(e["name"])),)) for e in entries]
        elif path.suffix.lower() in TIMED:
            screen(path)
            steps = [(time, (path,)) for time in load_times(path, files_of(path))] or [
                (None, (path,))
            ]
        else:
            steps = [(None, (path,))]
    # The only way to list a step's fields is to read it, and its values are usually wanted next.
    load = lru_cache(maxsize=1)(partial(_load, path))

    def record(time: float | None, files: tuple[Path, ...]) -> Record:
        if time is not None and not math.isfinite(time):
            raise damaged(path, "a time is not finite")
        own = time if files == (path,) else None
        return Record(
            path,
            time,
            names=cache(lambda: list(load(files, own).fields)),
            read=lambda _: load(files, own),
            files=lambda: [path, *(f for each in _tree(files) for f in files_of(each))][
                path.is_dir() :
            ],
            only_mesh=path.is_dir() and len(steps) == 1 and not load(files, own).fields,
        )

    return [record(*step) for step in steps]


def _collection_steps(path: Path) -> list[tuple[float | None, tuple[Path, ...]]]:
    """The parts of each step. A part that comes again at the same time starts another record."""
    steps: dict[tuple[float | None, int], list[Path]] = defaultdict(list)
    seen: Counter[object] = Counter()
    for entry in parse_xml(path).iter("DataSet"):
        time = float(entry.attrib["timestep"]) if entry.get("timestep") else None
        part = time, entry.get("part"), entry.get("group"), entry.get("name")
        steps[time, seen[part]].append(_listed(path, entry.attrib["file"]))
        seen[part] += 1
    return [(time, tuple(files)) for (time, _), files in steps.items()]


def _series_step(series: Path, name: str) -> Path:
    """OpenFOAM v1912's `foamToVTK -legacy` lists case_9.vtk as "_9" in case.vtk.series."""
    base = Path(series.stem)
    short = name.startswith("_") and name[1:].isdecimal()
    return _listed(series, f"{base.stem}{name}{base.suffix}" if short else name)


def _listed(owner: Path, name: str) -> Path:
    path = referenced(owner, name)
    if not _is_list(path) and path.suffix.lower() not in VTK_DATA + VTK_HDF:
        raise QuadROMError(
            f"{owner}: lists {name}, which is not a VTK data file. Open that file by itself."
        )
    return path


def _is_list(path: Path) -> bool:
    return path.suffix.lower() in _BLOCKS + _PARALLEL


def _tree(
    files: Sequence[Path], trail: tuple[Path, ...] = (), seen: set[Path] | None = None
) -> Iterator[Path]:
    """The files and all that they list, each one once."""
    seen = set() if seen is None else seen
    for path in files:
        with reading(path):
            real = path.resolve()
        if real in trail or len(trail) > MAX_NESTING:
            raise damaged(path, f"its blocks loop, or nest more than {MAX_NESTING} deep")
        if real in seen:
            continue
        seen.add(real)
        yield path
        if _is_list(path) and path.is_file():
            names = (each.get("file") or each.get("Source") for each in parse_xml(path).iter())
            listed = [_listed(path, name) for name in names if name]
            yield from _tree(listed, (*trail, real), seen)


def _load(owner: Path, files: tuple[Path, ...], time: float | None) -> Solution:
    pieces, split = [], False
    for path in _tree(files):
        if not _is_list(path if path == owner else require_file(owner, path)):
            split |= screen(path) > 1
            pieces += load_pieces(path, files_of(path), time)
    if not pieces:
        raise QuadROMError(f"{owner}: holds no mesh. Check that the solver wrote its output.")
    return assemble(_whole_domain(pieces, owner), str(owner), weld=split)


def _whole_domain(pieces: list[Piece], where: Path) -> list[Piece]:
    """The pieces less the boundary patches. Copies of one mesh pool their fields."""
    dimensions = [dimension(piece.mesh) for piece in pieces]
    highest = max(dimensions)
    distinct: dict[tuple[bytes, bytes], Piece] = {}
    for piece, its_dimension in zip(pieces, dimensions, strict=True):
        if its_dimension == highest:
            key = piece.mesh.points.tobytes(), piece.mesh.connectivity.tobytes()
            first = distinct.setdefault(key, piece)
            if first is not piece and set(first.names()) & set(piece.names()):
                raise QuadROMError(
                    f"{where}: several blocks have the same mesh and the same field names. "
                    "Open one block's file, or list the files with their times in a .pvd."
                )
            first.on_points.update(piece.on_points)
            first.on_cells.update(piece.on_cells)
    return list(distinct.values())
