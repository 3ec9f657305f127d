"""One OpenFOAM case as a source of solutions."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import chain
from pathlib import Path

from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.files import PathLike
from quadrom_vtk.geometry.averaging import AVERAGING_RULE
from quadrom_vtk.geometry.mesh import LOCATIONS, Mesh
from quadrom_vtk.readers.guards import reading
from quadrom_vtk.readers.openfoam.dictionary import Parser
from quadrom_vtk.readers.openfoam.ending import ending_of
from quadrom_vtk.readers.openfoam.entry import read_entry
from quadrom_vtk.readers.openfoam.fields import FIELD_CLASS, read_field
from quadrom_vtk.readers.openfoam.foam_mesh import ADDRESSING, load_mesh
from quadrom_vtk.readers.openfoam.frames import Frames, frames_file
from quadrom_vtk.readers.openfoam.layout import CaseCopy, case_folder, copies
from quadrom_vtk.readers.openfoam.names import by_name, file_class, is_old_time
from quadrom_vtk.readers.openfoam.polymesh import MESH_FILES
from quadrom_vtk.readers.openfoam.scanner import Scanner
from quadrom_vtk.readers.openfoam.storage import read_bytes
from quadrom_vtk.readers.openfoam.survey import is_time_folder, region_folder
from quadrom_vtk.readers.source import Ending, Solution
from quadrom_vtk.readers.times import list_times


class FoamCase:
    """A case, whole, decomposed or collated. Nothing in it is written to or run.

    Given a time folder, it is the case at that time `only`.
    """

    def __init__(self, path: PathLike, region: str | None = None) -> None:
        self._only = float(Path(path).name) if is_time_folder(Path(path)) else None
        self._case = case_folder(path) if self._only is None else Path(path).parent
        if not self._case.is_dir():
            raise QuadROMError(f"{path}: is not an OpenFOAM case. Give its folder or .foam file.")
        self._copies = copies(self._case)
        self._region = region_folder(self._case, self._copies, region)

    @cached_property
    def _files(self) -> dict[float, list[tuple[CaseCopy, dict[str, Path]]]]:
        """For each time with any file, the copies that have it and their files by name."""
        found: dict[float, list[tuple[CaseCopy, dict[str, Path]]]] = {}
        for copy in self._copies:
            for time, names in self._folders(copy).items():
                paths = [p for name in names for p in copy.files_in(Path(name, self._region))]
                if files := by_name(paths):
                    found.setdefault(time, []).append((copy, files))
        return dict(sorted(found.items()))

    def _folders(self, copy: CaseCopy) -> dict[float, list[str]]:
        return {time: names for time, names in copy.times.items() if self._only in (None, time)}

    def times_of(self, fields: Sequence[str] | None) -> list[float]:
        """Function objects write time folders of their own, which hold only some fields."""
        names = {
            time: {n for _, files in held for n in files} for time, held in self._files.items()
        }
        solved = self._solved
        if fields is None:
            usual = names[solved[-1]] if solved else set()
            return [
                t
                for place, t in enumerate(names)
                if not place
                or t in solved
                or not names[t] < usual
                or len(names[t] & names[min(names)]) > 0
            ]
        found = [time for time in names if set(fields) <= names[time]]
        # Where the solver's own last folder lacks a field, it was cut short, which is an error.
        cut = (
            solved[-1:]
            if found and solved and solved[-1] > found[-1] and found[-1] in (*solved, min(names))
            else []
        )
        return [*found, *cut] or list(names)

    @cached_property
    def _solved(self) -> list[float]:
        """A solver writes its clock beside its results. Function objects and people do not."""
        return [
            time
            for time, held in self._files.items()
            if any(copy.has_files(copy.times[time][0], "uniform") for copy, _ in held)
        ]

    def ending(self) -> Ending:
        if self._only is not None or not self._files:
            return Ending(steady=True)
        return ending_of(self._case, self._region, self.times_of(None)[-1], self._never_ran)

    def rules(self) -> str:
        return AVERAGING_RULE

    def times(self) -> list[float]:
        """The times that hold fields, in the case itself or on its ranks."""
        return list(self._files)

    def field_names(self, time: float | None) -> list[str]:
        """The volume and point fields, damaged ones too: reading those is an error."""
        files = {name: path for _, held in self._at(time)[::-1] for name, path in held.items()}
        return sorted(
            name
            for name, path in files.items()
            if not is_old_time(name, files) and self._is_field(name, path)
        )

    def _is_field(self, name: str, path: Path) -> bool:
        if (kind := file_class(path)) is not None:
            return not kind or bool(FIELD_CLASS.fullmatch(kind))
        others = (held[name] for at in self._files.values() for _, held in at if name in held)
        return any(FIELD_CLASS.fullmatch(file_class(other) or "") for other in others)

    def _at(self, time: float | None) -> list[tuple[CaseCopy, dict[str, Path]]]:
        if time not in self._files:
            raise self._no_time(time)
        return self._files[time]

    def _no_time(self, time: float | None) -> QuadROMError:
        if not self._files:
            return QuadROMError(f"{self._case}: has no time folder with fields. Run the solver.")
        return QuadROMError(f"{self._case}: no time {time}. It has {list_times(self.times())}.")

    def read(self, time: float | None, fields: Sequence[str] | None) -> Solution:
        """The fields, from the reconstructed case if it has them all."""
        names = self.field_names(time) if fields is None else list(fields)
        if time is None:
            # Meshed but not yet set up: only the mesh can be had.
            meshed = [copy for copy in self._copies if copy.has_mesh(self._region)]
            if names or not meshed:
                raise self._no_time(time)
            with reading(self._case):
                return Solution(load_mesh(meshed[0], self._region, -math.inf).mesh, {})
        held = self._at(time)
        for name in names:
            if not any(name in files for _, files in held):
                known = choices(name, self.field_names(time))
                raise QuadROMError(f"{self._case}: no field {name!r} at time {time:.12g}. {known}")
        with reading(self._case):
            solution = self._read(time, names)
        if names and self._only is None and self._never_ran:
            warn(
                f"{self._case}: its only time, {time:.12g}, is the initial condition and not a "
                "result. Run the solver, or copy its results into the case."
            )
        return solution

    @cached_property
    def _never_ran(self) -> bool:
        first, *later = self.times_of(None)
        if later or first == 0:
            return not later
        if first in self._solved:
            return False
        with contextlib.suppress(QuadROMError):
            return first == read_entry(self._case, "system/controlDict", "startTime")
        return False

    def _read(self, time: float, names: list[str]) -> Solution:
        held = self._files[time]
        complete = [(copy, files) for copy, files in held if set(names) <= set(files)]
        meshed = [pair for pair in complete if pair[0].has_mesh(self._region)]
        if not complete:
            return self._read_mixed(time, names)
        copy, files = (meshed or complete)[0]
        foam_mesh = load_mesh(copy, self._region, time)
        frames = Frames(self._case, copy, self._region, time, foam_mesh)
        folder, values = copy.folder(time, self._region), {}
        for name in names:
            paths = copy.find(folder / files[name].name.removesuffix(".gz"))
            if not paths:
                raise QuadROMError(f"{files[name]}: is not a regular file. Restore it.")
            parts = copy.open(paths, foam_mesh.allowance)
            values[name] = read_field(parts, foam_mesh, self._case, frames)
        located = ({n: found[at] for n, found in values.items() if at in found} for at in LOCATIONS)
        return Solution(foam_mesh.mesh, *located)

    def _read_mixed(self, time: float, names: list[str]) -> Solution:
        """Some fields are only reconstructed, and others only on the ranks."""
        solutions = [self._read(time, [name]) for name in names]
        first = solutions[0].mesh.points
        for name, solution in zip(names, solutions, strict=True):
            points = solution.mesh.points
            if points.shape != first.shape or abs(points - first).max() > 1e-5 * abs(first).max():
                raise QuadROMError(
                    f"{self._case}: at time {time:.12g}, {names[0]!r} and {name!r} are on "
                    "different copies of the mesh. Run reconstructPar, or read each alone."
                )
        return reduce(lambda one, other: one.joined(other, slice(None)), solutions)

    def with_patches(self, mesh: Mesh) -> Mesh:
        """The mesh itself, as it is read with its patches."""
        return mesh

    def files(self) -> list[Path]:
        """The mesh files, the files in time folders, and those that the first time includes."""
        found, used = (
            list(filter(None, [frames_file(self._case, self._region)])),
            (*MESH_FILES, *ADDRESSING, "cellZones"),
        )
        for copy in self._copies:
            for name in chain(*self._folders(copy).values()):
                found += copy.files_in(Path(name, self._region))
            for _, folder in copy.mesh_folders(self._region):
                paths = copy.files_in(folder)
                found += [p for p in paths if p.name.removesuffix(".gz") in used]
        # Only the initial condition is typed by people; a solver writes includes out in full.
        for _, files in next(iter(self._files.values()), []):
            found += [included for path in files.values() for included in self._includes(path)]
        return [path for path in dict.fromkeys(found) if path.is_file()]

    def _includes(self, path: Path) -> list[Path]:
        parser = Parser(self._case)
        with contextlib.suppress(QuadROMError):
            if path.is_file() and b"include" in (data := read_bytes(path)):
                parser.parse(Scanner(data, str(path)), path)
        return parser.included
