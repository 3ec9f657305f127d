"""The work folder: a file for each snapshot read so far, from which the study is put together."""

from __future__ import annotations

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import replacing
from quadrom_vtk.readers.batch.selection import digest
from quadrom_vtk.study import Study


@dataclass(frozen=True)
class Parts:
    """Snapshots by stamp, on one mesh and with one list of fields, which `layout` stands for."""

    folder: Path
    layout: str

    def path(self, stamp: str) -> Path:
        return self.folder / f"{digest(self.layout, stamp)}.npz"

    def write(self, stamp: str, fields: Sequence[FloatArray]) -> None:
        with replacing(self.path(stamp)) as temporary, temporary.open("wb") as file:
            np.savez(file, *fields)

    def read(self, stamp: str, index: int) -> FloatArray:
        try:
            with np.load(self.path(stamp), allow_pickle=False) as arrays:
                return arrays[f"arr_{index}"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise QuadROMError(
                f"{self.folder}: a snapshot that was read earlier is missing or damaged. "
                "Delete this folder and convert again."
            ) from None


class PartStore:
    """A study's store over the parts, and over earlier studies that already hold a snapshot."""

    path: Path | None = None
    seal = 0

    def __init__(
        self,
        parts: Parts,
        stamps: Sequence[str],
        shapes: dict[str, tuple[int, ...]],
        held: Mapping[str, tuple[Study, int]],
    ) -> None:
        self.shapes = shapes
        self._parts, self._stamps, self._held = parts, stamps, held

    def read(self, name: str, rows: IntArray, vertices: slice) -> FloatArray:
        """(len(rows), n[, C])."""
        return np.stack([self._snapshot(name, self._stamps[row])[vertices] for row in rows])

    def _snapshot(self, name: str, stamp: str) -> FloatArray:
        if stamp in self._held:
            study, row = self._held[stamp]
            return study[row].snapshots(name)[0]
        return self._parts.read(stamp, list(self.shapes).index(name))
