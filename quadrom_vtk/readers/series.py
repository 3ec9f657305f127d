"""A case made of records: each is some fields on a mesh, at one time or at all times."""

from __future__ import annotations

import contextlib
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.geometry.averaging import AVERAGING_RULE
from quadrom_vtk.geometry.boundary import tagged_patches
from quadrom_vtk.geometry.cells import dimension
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.patches import NO_PATCHES, Patches
from quadrom_vtk.readers.source import Ending, Solution
from quadrom_vtk.readers.times import list_times
from quadrom_vtk.readers.welding import first_at_position

_SAME_TIME = 1e-14  # writers print 16 or 17 digits of the same number
_UNNAMED = re.compile(r"f(_\d+)?(-\d+)*")  # FEniCS numbers the functions that nobody named


@dataclass(frozen=True, eq=False)
class Record:
    """What one call of a solver's writer left in the file `path`."""

    path: Path
    time: float | None
    names: Callable[[], list[str]]
    read: Callable[[Sequence[str]], Solution]
    files: Callable[[], list[Path]]
    only_mesh: bool = False  # a mesh, perhaps with tags, that stands in where no field is written
    verbatim: bool = False  # whether its values are known to need no averaging or rearranging


class Series:
    """The `Source` for records from one file or several."""

    def __init__(self, path: Path, records: Sequence[Record]) -> None:
        if not records:
            raise QuadROMError(f"{path}: holds no mesh. Check that the solver wrote its output.")
        self._path, self._records = path, records
        results = [record for record in records if not record.only_mesh] or records[:1]
        self._steady = [record for record in results if record.time is None]
        self._steps: dict[float | None, list[Record]] = {}
        step = math.nan
        timed = ((record.time, record) for record in results if record.time is not None)
        for time, record in sorted(timed, key=lambda pair: pair[0]):
            step = step if math.isclose(time, step, rel_tol=_SAME_TIME) else time
            self._steps.setdefault(step, []).append(record)

    def times(self) -> list[float]:
        """The times at which any field was written."""
        return [time for time in self._steps if time is not None]

    def times_of(self, fields: Sequence[str] | None) -> list[float]:
        """All of them: a field that one lacks is an error, as its writer may have been cut off."""
        return self.times()

    def ending(self) -> Ending:
        return Ending()

    def rules(self) -> str:
        return "" if all(record.verbatim for record in self._records) else AVERAGING_RULE

    def field_names(self, time: float | None) -> list[str]:
        """The fields written at `time`, and those written without a time."""
        return list(self._holders(time))

    def with_patches(self, mesh: Mesh) -> Mesh:
        """The mesh, with a patch for each facet tag on its boundary."""
        for record in self._records:
            if record.only_mesh and record.names():
                # The results do not depend on the tags, so a file of other tags is no fault.
                with contextlib.suppress(QuadROMError):
                    patches = _tagged(mesh, record.read(record.names()[:1]))
                    if patches.names:
                        return replace(mesh, patches=patches)
        return mesh

    def files(self) -> list[Path]:
        """The files that hold the records and their data."""
        return list(dict.fromkeys(path for record in self._records for path in record.files()))

    def read(self, time: float | None, fields: Sequence[str] | None) -> Solution:
        """The named fields, or all that `time` has, on one mesh."""
        holders = self._holders(time)
        if fields is not None:
            holders = self._aliases(time) | holders
        wanted: dict[Record, dict[str, str]] = defaultdict(dict)
        for label in holders if fields is None else fields:
            if label not in holders:
                raise self._unknown(label, time)
            name, records = holders[label]
            if len(records) > 1:
                warn(
                    f"{records[-1].path}: field {name!r} is written {len(records)} times"
                    f"{_at(time)}. The last one is used."
                )
            wanted[records[-1]][label] = name
        if fields is None:
            self._mention_absent(time)
        if not wanted:
            return self._records_at(time)[0].read([])
        solutions = []
        for record, names in wanted.items():
            solution = record.read(list(names.values())).named(names)
            solutions.append(solution)
        return _joined(solutions, self._path)

    def _records_at(self, time: float | None) -> list[Record]:
        records = self._steady + self._steps.get(time, [])
        if self._steps and time not in self._steps:
            raise QuadROMError(f"{self._path}: no time {time}. It has {list_times(self.times())}.")
        return records

    def _holders(self, time: float | None) -> dict[str, tuple[str, list[Record]]]:
        """Each field's name in its file and its records. A name in several files gets a prefix."""
        found: dict[str, dict[Path, list[Record]]] = defaultdict(lambda: defaultdict(list))
        for record in self._records_at(time):
            for name in record.names():
                found[name][record.path].append(record)
        return {
            name if len(files) == 1 else f"{path.name}:{name}": (name, records)
            for name, files in found.items()
            for path, records in files.items()
        }

    def _aliases(self, time: float | None) -> dict[str, tuple[str, list[Record]]]:
        """Names that last from run to run: an unnamed function's file, or "f" if it is alone."""
        unnamed = [held for held in self._holders(time).values() if _UNNAMED.fullmatch(held[0])]
        stems = [records[0].path.stem for _, records in unnamed]
        aliases = {s: held for s, held in zip(stems, unnamed, strict=True) if stems.count(s) == 1}
        return aliases | ({"f": unnamed[0]} if len(unnamed) == 1 else {})

    def _mention_absent(self, time: float | None) -> None:
        """Say so if the first or the last time has fields that `time` lacks."""
        times = self.times()
        if len(times) > 1:
            here = {name for name, _ in self._holders(time).values()}
            ends = (name for end in (0, -1) for name, _ in self._holders(times[end]).values())
            if absent := [name for name in dict.fromkeys(ends) if name not in here]:
                warn(
                    f"{self._path}: written at other times but not{_at(time)}: {', '.join(absent)}."
                )

    def _unknown(self, name: str, time: float | None) -> QuadROMError:
        message = f"{self._path}: no field {name!r}{_at(time)}."
        if twins := [label for label, (own, _) in self._holders(time).items() if own == name]:
            return QuadROMError(
                f"{self._path}: several files have a field {name!r}{_at(time)}. Ask for "
                f"{' or '.join(map(repr, twins[:4]))}, or give one file in place of the folder."
            )
        if _UNNAMED.fullmatch(name) and (aliases := self._aliases(time)):
            return QuadROMError(
                f"{message} FEniCS numbers unnamed functions anew in each run and step. "
                f"Ask for {' or '.join(map(repr, aliases))} with --field."
            )
        times = self.times()
        # Listing a step's fields can mean reading it, so a long series is only sampled.
        sample = times[:1] + times[1:][-20:]
        if written := [other for other in sample if name in self._holders(other)]:
            return QuadROMError(f"{message} Choose a time that has it, such as {written[-1]:.12g}.")
        return QuadROMError(f"{message} {choices(name, self._holders(time))}")


def _at(time: float | None) -> str:
    return "" if time is None else f" at time {time:.12g}"


def _joined(solutions: Sequence[Solution], where: Path) -> Solution:
    """The fields of all solutions on the first one's mesh."""
    first, *others = solutions
    for solution in others:
        order = _order(first.mesh, solution.mesh)
        if order is None:
            one, other = (
                f"{next(iter(each.fields))!r} ({len(each.mesh.points)} vertices)"
                for each in (first, solution)
            )
            raise QuadROMError(
                f"{where}: the fields {one} and {other} are on different meshes. "
                "Ask for the fields of one mesh at a time."
            )
        first = first.joined(solution, order)
    return first


def _tagged(mesh: Mesh, tags: Solution) -> Patches:
    """The patches that a grid of facets marks. It has points of its own."""
    facets, count = tags.mesh, len(mesh.points)
    values = next(iter(tags.cells.values()), None)
    if values is None or values.ndim > 1 or dimension(facets) != dimension(mesh) - 1:
        return NO_PATCHES
    vertices = first_at_position(np.vstack([mesh.points, facets.points]), mesh)[count:]
    if (vertices >= count).any():
        return NO_PATCHES
    on_mesh = replace(facets, points=mesh.points, connectivity=vertices[facets.connectivity])
    return tagged_patches(mesh, on_mesh, values.astype(np.int64))


def _order(mesh: Mesh, other: Mesh) -> IntArray | slice | None:
    """Where each of the mesh's vertices is in `other`, or None if they are not the same points."""
    if np.array_equal(mesh.points, other.points):
        return slice(None)
    if len(mesh.points) != len(other.points):
        return None
    theirs, ours = np.split(first_at_position(np.vstack([other.points, mesh.points]), mesh), 2)
    if np.array_equal(ours, theirs):
        return slice(None)
    # Points that coincide, as on the two sides of a crack, cannot be told apart by position.
    return ours if np.array_equal(np.sort(ours), np.arange(len(ours))) else None
