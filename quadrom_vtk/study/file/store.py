"""Blocks of snapshots, read from a study file and checked on the way."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from zlib_ng import zlib_ng

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.study.file.hdf5 import Extent, altered, read_into
from quadrom_vtk.study.store import RAGGED, Key, Shapes

BLOCK = 4096  # vertices, cells or faces under one checksum


def block_count(vertices: int) -> int:
    """How many checksums cover that many vertices. One covers all of a run's own array."""
    return 1 if vertices == RAGGED else -(-vertices // BLOCK)


def block_checksums(values: FloatArray) -> list[int]:
    """CRC-32 of each block of a contiguous (n[, C]) array."""
    return [zlib_ng.crc32(values[at : at + BLOCK].data) for at in range(0, len(values), BLOCK)]


class FileStore:
    """The fields of one study file. It holds no open file, so the file can be replaced.

    Args:
        fields: where each (M, n[, C]) array lies and its (M, blocks) checksums.
        seal: where the file's own checksum lies, and its value.
        names: (M,) labels, for messages.
        starts: for each `own` array (all snapshots' n[, C]), where each snapshot starts (M + 1,).
    """

    def __init__(
        self,
        path: Path,
        fields: Mapping[Key, tuple[Extent, IntArray]],
        seal: tuple[Extent, int],
        names: Sequence[str],
        starts: Mapping[Key, IntArray],
    ) -> None:
        self.path: Path | None = path.absolute()
        self.shapes: Shapes = {
            key: (RAGGED,) * key.own + extent.shape[1:] for key, (extent, _) in fields.items()
        }
        self._starts = starts
        self._seal_extent, self.seal = seal
        self._file, self._fields, self._names = path.absolute(), fields, names
        # Training passes over the file several times. A block is checked the first time only.
        self._checked = {key: np.zeros(sums.shape, bool) for key, (_, sums) in fields.items()}
        self._state: tuple[int, ...] = ()

    def count(self, key: Key, row: int) -> int:
        return int(self._starts[key][row + 1] - self._starts[key][row])

    def read(self, key: Key, rows: IntArray, places: slice) -> FloatArray:
        """(len(rows), n[, C]), with no more memory than that and one row."""
        size, *components = self.shapes[key]
        wanted = range(self.count(key, rows[0])) if key.own else range(*places.indices(size))
        values = np.empty((len(rows), len(wanted), *components), "<f8")
        if not values.size:
            return values
        try:
            with self._file.open("rb") as file:
                self._notice_changes(file)
                for row, target in zip(rows.tolist(), values, strict=True):
                    if key.own:
                        self._read_own(file, key, row, target)
                    else:
                        self._read_row(file, key, row, wanted, target)
        except OSError as error:
            raise QuadROMError(
                f"{self._file}: cannot be read any more ({error.strerror}). "
                "Leave a study's file in place while the study is in use."
            ) from None
        return values

    def _notice_changes(self, file: BinaryIO) -> None:
        status = os.fstat(file.fileno())
        state = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        if state != self._state:
            extent = self._seal_extent
            if status.st_size < extent.end or extent.read(file)[0] != self.seal:
                raise replaced(self._file)
            for checked in self._checked.values():
                checked[:] = False
            self._state = state

    def _read_own(self, file: BinaryIO, key: Key, row: int, target: FloatArray) -> None:
        extent, checksums = self._fields[key]
        read_into(file, extent.offset + int(self._starts[key][row]) * target[0].nbytes, target)
        if zlib_ng.crc32(target.data) != checksums[row, 0]:
            raise self._failed(key, row)

    def _failed(self, key: Key, row: int) -> QuadROMError:
        what = f"field {key.field!r}" if key.field else "the mesh"
        return altered(self._file, f"{what} of {self._names[row]} fails its checksum")

    def _read_row(
        self, file: BinaryIO, key: Key, row: int, wanted: range, target: FloatArray
    ) -> None:
        extent, checksums = self._fields[key]
        vertices, width = extent.shape[1], target[0].nbytes
        start = extent.offset + row * vertices * width
        low, high = sorted((wanted[0], wanted[-1]))
        blocks = slice(low // BLOCK, high // BLOCK + 1)
        checked = self._checked[key][row, blocks]
        if wanted.step == 1 and checked.all():
            read_into(file, start + low * width, target)
            return
        first, stop = blocks.start * BLOCK, min(blocks.stop * BLOCK, vertices)
        whole = np.empty((stop - first, *target.shape[1:]), target.dtype)
        read_into(file, start + first * width, whole)
        if not checked.all() and block_checksums(whole) != checksums[row, blocks].tolist():
            raise self._failed(key, row)
        checked[:] = True
        target[:] = whole[wanted[0] - first :: wanted.step][: len(wanted)]


def replaced(path: Path) -> QuadROMError:
    """The error for a file that is no longer the one that was opened."""
    return QuadROMError(f"{path}: the study file has changed since it was opened. Open it again.")
