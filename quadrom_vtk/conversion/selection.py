"""What to read from each run."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.source import Source
from quadrom_vtk.readers.times import TimeSpec, parse_time, select_times
from quadrom_vtk.study.store import Key

# Names for the rules by which files become values. They are part of every stamp, so change one
# with its rule: the runs are then read again, and a study never mixes two rules. Each source adds
# a name for its own.
_RULES, _RESAMPLING_RULES, _MORPHING_RULES = "0.1.0", "within limits", "harmonic"


@dataclass(frozen=True)
class Selection:
    """`read_study`'s choices. `entries` maps a parameter's name to (file, key)."""

    fields: tuple[str, ...] | None
    time: TimeSpec
    region: str | None
    entries: dict[str, tuple[str, str]]
    resample: bool
    mesh: Path | None  # the mesh to resample to, if not the first run's
    cells: bool = True
    unshared: frozenset[Key] = frozenset()  # cell and face values that some run lacks
    morph: bool = False
    reference: str | None = None  # the run to morph from, if the user names it
    remeshed: bool = False  # whether the runs were found to differ in their cells too
    results: dict[str, str] = field(default_factory=dict)  # "FILE:COLUMN", or a run table's column

    def keeps(self, key: Key) -> bool:
        """Whether the study is to have that array, if the runs do."""
        return key.at == VERTICES or (self.cells and Key(key.field, key.at) not in self.unshared)

    def open(self, run: Run) -> tuple[Source, dict[float | None, str]]:
        """The case, and for each chosen time a stamp that changes when its values may have."""
        source = open_case(path := run.path, self.region)
        times = self._times(source, run)
        files = [_state(file) for file in source.files()]
        choices = self.region, self.resample, self.mesh is None
        rules = _RESAMPLING_RULES if self.resample else _RULES
        if self.morph:
            rules += f" {_MORPHING_RULES}" if self.remeshed else " moved"
        if own := source.rules():
            rules += f" {own}"
        common = digest(rules, str(path.resolve()), choices, files)
        return source, {time: digest(common, time) for time in times}

    def _times(self, source: Source, run: Run) -> list[float | None]:
        """The time that the run's row names, unless the user chose another or it has none such."""
        where = str(run.path)
        if run.time is not None and (run.sure or parse_time(self.time) == "last"):
            try:
                return select_times(source, run.time, where)
            except QuadROMError:
                if run.sure:
                    raise
        times = select_times(source, self.time, where, self.fields)
        [first, *others] = times
        if (
            run.time is not None
            and first is not None
            and not others
            and not math.isclose(first, run.time, rel_tol=1e-6)
        ):
            warn(
                f"{where}: its row has the time {run.time:.12g}, but its snapshot is of time "
                f"{first:.12g}. Correct the column, or rename it if it is not the solver's time."
            )
        return times


def parse_entries(entries: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Texts of the form "[NAME=]FILE:KEY", by the parameter's name."""
    parsed = {}
    for entry in entries:
        name, _, place = entry.rpartition("=")
        file, _, key = place.partition(":")
        if not file or not key or (name or key) in parsed:
            raise QuadROMError(
                f"The entry {entry!r} needs the form [NAME=]FILE:KEY, with a name of its own, "
                "as in constant/transportProperties:nu."
            )
        parsed[name or key] = (file.replace("\\", "/"), key)
    return parsed


def parse_results(results: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
    """Texts of the form "[NAME=][FILE:]COLUMN", or places by name, as places by name."""
    pairs = list(results.items()) if isinstance(results, Mapping) else []
    for text in () if isinstance(results, Mapping) else results:
        name, equals, place = text.partition("=")
        pairs.append((name, place) if equals else (text.split(":", 1)[-1], text))
    for name, place in pairs:
        texts = isinstance(name, str) and isinstance(place, str)
        if not (texts and name and all(place.split(":", 1))) or len(dict(pairs)) < len(pairs):
            raise QuadROMError(
                f"The result {name!r} needs the form [NAME=][FILE:]COLUMN, with a name of its own, "
                "as in drag=postProcessing/forces/*/force.dat:total_x."
            )
    return dict(pairs)


def digest(*parts: object) -> str:
    """A short name for some plain values."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def _state(file: Path) -> tuple[str, int, int, int]:
    status = file.stat()
    # tar and rsync set the modification time back, and binary results all have one size.
    return file.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns
