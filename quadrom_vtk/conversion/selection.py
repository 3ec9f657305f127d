"""What to read from each run."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.source import Source
from quadrom_vtk.readers.times import TimeSpec, select_times
from quadrom_vtk.study.store import Key

# Names for the rules by which files become values. They are part of every stamp, so change one
# with its rule: the runs are then read again, and a study never mixes two rules.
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

    def keeps(self, key: Key) -> bool:
        """Whether the study is to have that array, if the runs do."""
        return key.at == VERTICES or (self.cells and Key(key.field, key.at) not in self.unshared)

    def open(self, path: Path) -> tuple[Source, dict[float | None, str]]:
        """The case, and for each chosen time a stamp that changes when its values may have."""
        source = open_case(path, self.region)
        times = select_times(source, self.time, str(path))
        files = [_state(file) for file in source.files()]
        choices = self.region, self.resample, self.mesh is None
        rules = _RESAMPLING_RULES if self.resample else _RULES
        if self.morph:
            rules += f" {_MORPHING_RULES}" if self.remeshed else " moved"
        common = digest(rules, str(path.resolve()), choices, files)
        return source, {time: digest(common, time) for time in times}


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


def digest(*parts: object) -> str:
    """A short name for some plain values."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def _state(file: Path) -> tuple[str, int, int, int]:
    status = file.stat()
    # tar and rsync set the modification time back, and binary results all have one size.
    return file.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns
