"""The work folder: a file for each snapshot read so far, from which the study is put together."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from zlib_ng import zlib_ng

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

    A part holds each field in turn: as many doubles as `sizes` says, then their checksum. A
    negative size is `RAGGED` times the components, and the number of rows then comes first.
    """

    output: Path
    layout: str
    sizes: tuple[int, ...]

    def has(self, stamp: str) -> bool:
        """Whether the part is there and passes its checksums, which spares waiting for the disk."""
        return all(self._field(stamp, index) is not None for index in range(len(self.sizes)))

    def write(self, stamp: str, fields: Sequence[FloatArray]) -> None:
        with staged(self._path(stamp), self.output) as temporary, temporary.open("wb") as file:
            for field, size in zip(fields, self.sizes, strict=True):
                values = np.ascontiguousarray(field, "<f8").data
                count = len(field).to_bytes(8, "little") if size < 0 else b""
                file.writelines([count, values, _checksum(values)])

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
        try:
            with self._path(stamp).open("rb") as file:
                length, size = os.fstat(file.fileno()).st_size, 0
                for place, given in enumerate(self.sizes[: index + 1]):
                    file.seek(8 * size + _CHECKSUM_BYTES if place else 0, os.SEEK_CUR)
                    size = -given * int.from_bytes(file.read(8), "little") if given < 0 else given
                    if 8 * size > length:
                        return None
                values = np.empty(size, "<f8")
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
    return zlib_ng.crc32(values).to_bytes(_CHECKSUM_BYTES, "little")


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
        found = [self._snapshot(key, self._stamps[row])[places] for row in rows]
        return found[0][None] if len(found) == 1 else np.stack(found)

    def count(self, key: Key, row: int) -> int:
        return len(self._snapshot(key, self._stamps[row]))

    def _snapshot(self, key: Key, stamp: str) -> FloatArray:
        if stamp in self._held:
            study, row = self._held[stamp]
            return study._one(key, row)
        return self._parts.read(stamp, list(self.shapes).index(key)).reshape(self.shapes[key])
