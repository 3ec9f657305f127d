"""The work folder: a file for each snapshot read so far, from which the study is put together."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.conversion.selection import digest
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import hidden_beside, staged
from quadrom_vtk.study.store import Key, Shapes
from quadrom_vtk.study.study import Study

_CHECKSUM_BYTES = 4


def work_folder(output: Path) -> Path:
    """Where the work towards a study file lies until that is whole."""
    return hidden_beside(output.absolute(), "parts")


@dataclass(frozen=True)
class Parts:
    """Snapshots by stamp, on one mesh and with one list of fields, which `layout` stands for.

    A part holds each field in turn: as many doubles as `sizes` says, then their checksum.
    """

    output: Path
    layout: str
    sizes: tuple[int, ...]

    def has(self, stamp: str) -> bool:
        """Whether the part is there and passes its checksums, which spares waiting for the disk."""
        return all(self._field(stamp, index) is not None for index in range(len(self.sizes)))

    def write(self, stamp: str, fields: Sequence[FloatArray]) -> None:
        with staged(self._path(stamp), self.output) as temporary, temporary.open("wb") as file:
            for field in fields:
                values = np.ascontiguousarray(field, "<f8").data
                file.writelines([values, _checksum(values)])

    def read(self, stamp: str, index: int) -> FloatArray:
        """A field's values, flat."""
        values = self._field(stamp, index)
        if values is None:
            raise QuadROMError(
                f"{self.output}: a snapshot that was just read is missing or damaged in "
                f"{self._folder}. Convert again, with no other command at work on it."
            )
        return values

    def _field(self, stamp: str, index: int) -> FloatArray | None:
        values = np.empty(self.sizes[index], "<f8")
        try:
            with self._path(stamp).open("rb") as file:
                file.seek(sum(8 * size + _CHECKSUM_BYTES for size in self.sizes[:index]))
                file.readinto(values.data)
                whole = file.read(_CHECKSUM_BYTES) == _checksum(values.data)
        except OSError:
            return None
        return values if whole else None

    @cached_property
    def _folder(self) -> Path:
        return work_folder(self.output)

    def _path(self, stamp: str) -> Path:
        return self._folder / f"{digest(self.layout, stamp)}.part"


def _checksum(values: memoryview) -> bytes:
    return zlib.crc32(values).to_bytes(_CHECKSUM_BYTES, "little")


class PartStore:
    """A study's store over the parts, and over earlier studies that already hold a snapshot."""

    path: Path | None = None
    seal = 0

    def __init__(
        self,
        parts: Parts,
        stamps: Sequence[str],
        shapes: Shapes,
        held: Mapping[str, tuple[Study, int]],
    ) -> None:
        self.shapes = shapes
        self._parts, self._stamps, self._held = parts, stamps, held

    def read(self, key: Key, rows: IntArray, places: slice) -> FloatArray:
        """(len(rows), n[, C])."""
        return np.stack([self._snapshot(key, self._stamps[row])[places] for row in rows])

    def _snapshot(self, key: Key, stamp: str) -> FloatArray:
        if stamp in self._held:
            study, row = self._held[stamp]
            return study[row].snapshots(key.field, at=key.at)[0]
        return self._parts.read(stamp, list(self.shapes).index(key)).reshape(self.shapes[key])
