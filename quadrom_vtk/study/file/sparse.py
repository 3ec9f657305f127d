"""A file in memory whose gaps take no room. HDF5 puts its records between the large arrays."""

from __future__ import annotations

import io
import os
from typing import Any, BinaryIO


class SparseFile(io.RawIOBase):
    """Notes what is written where, to repeat it on a real file."""

    def __init__(self) -> None:
        self._writes: list[tuple[int, bytes]] = []
        self._at = self._size = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._at, os.SEEK_END: self._size}[whence]
        return self._at

    def truncate(self, size: int | None = None) -> int:
        self._size = self._at if size is None else size
        return self._size

    def write(self, buffer: Any) -> int:
        data = bytes(buffer)
        self._writes.append((self._at, data))
        self._at += len(data)
        self._size = max(self._size, self._at)
        return len(data)

    def readinto(self, buffer: Any) -> int:
        found = bytearray(len(buffer))
        for start, data in self._writes:
            low, high = max(start, self._at), min(start + len(data), self._at + len(found))
            if low < high:
                found[low - self._at : high - self._at] = data[low - start : high - start]
        memoryview(buffer).cast("B")[:] = found
        self._at += len(found)
        return len(found)

    def copy_to(self, file: BinaryIO) -> None:
        """Make an empty file equal to this one."""
        for start, data in self._writes:
            file.seek(start)
            file.write(data)
        file.truncate(self._size)
