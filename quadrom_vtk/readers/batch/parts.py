"""The work folder: a file for each snapshot read so far, from which the study is put together."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import hidden_beside, writing
from quadrom_vtk.readers.batch.selection import digest
from quadrom_vtk.study import Study

_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)


def work_folder(output: Path) -> Path:
    """Where the work towards a study file lies until that is whole."""
    return hidden_beside(output.absolute(), "parts")


@dataclass(frozen=True)
class Parts:
    """Snapshots by stamp, on one mesh and with one list of fields, which `layout` stands for."""

    output: Path
    layout: str

    def has(self, stamp: str) -> bool:
        """Whether the part is there and passes its checksums, which spares waiting for the disk."""
        try:
            with zipfile.ZipFile(self._path(stamp)) as archive:
                return archive.testzip() is None
        except _DAMAGE:
            return False

    def write(self, stamp: str, fields: Sequence[FloatArray]) -> None:
        temporary = self._path(stamp).with_suffix(f".{os.urandom(4).hex()}.npz")
        with writing(self.output):
            try:
                np.savez(temporary, *fields)
                temporary.replace(self._path(stamp))
            finally:
                temporary.unlink(missing_ok=True)

    def read(self, stamp: str, index: int) -> FloatArray:
        try:
            with np.load(self._path(stamp), allow_pickle=False) as arrays:
                return arrays[f"arr_{index}"]
        except _DAMAGE:
            raise QuadROMError(
                f"{self.output}: a snapshot that was just read is missing or damaged in "
                f"{work_folder(self.output)}. Convert again, with no other command at work on it."
            ) from None

    def _path(self, stamp: str) -> Path:
        return work_folder(self.output) / f"{digest(self.layout, stamp)}.npz"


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
