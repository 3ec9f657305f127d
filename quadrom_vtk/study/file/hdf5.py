"""The one door to h5py: where in an HDF5 file each plain array lies.

The arrays' bytes are read and written without the library. It does not survive a full disk, and
would follow links, and load plugins, that a file names.
"""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.study.file.schema import FORMAT, VERSION
from quadrom_vtk.study.file.sparse import SparseFile

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HEAD = 4096  # bytes, within which a study names its format


class Extent(NamedTuple):
    """An array that lies in one piece in a file."""

    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @property
    def end(self) -> int:
        return self.offset + math.prod(self.shape) * self.dtype.itemsize

    def read(self, file: BinaryIO) -> NDArray[Any]:
        return read_into(file, self.offset, np.empty(self.shape, self.dtype))

    def write(self, file: BinaryIO, values: Any) -> None:
        file.seek(self.offset)
        file.write(np.ascontiguousarray(values, self.dtype).data)


def read_into(file: Any, offset: int, array: NDArray[Any]) -> NDArray[Any]:
    """Fill a contiguous array with the bytes at `offset`."""
    file.seek(offset)
    if array.size and file.readinto(array.data) != array.nbytes:
        raise _truncated(file.name)
    return array


def is_study_file(path: PathLike) -> bool:
    """Whether a file is meant as a study, whole or not."""
    try:
        with Path(path).open("rb") as file:
            head = file.read(_HEAD)
    except (OSError, ValueError):
        return False
    return head.startswith(_SIGNATURE) and FORMAT in head


def lay_out(file: BinaryIO, arrays: Mapping[str, tuple[tuple[int, ...], str]]) -> dict[str, Extent]:
    """Write HDF5's own records for arrays of these shapes and types, and leave room for them."""
    records = SparseFile()
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    settings.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    settings.set_obj_track_times(False)
    with _create(records) as root:
        root.attrs["format"] = np.bytes_(FORMAT)
        root.attrs["format_version"] = VERSION
        extents = {}
        for name, (shape, dtype) in arrays.items():
            kind, space = h5py.h5t.py_create(np.dtype(dtype)), h5py.h5s.create_simple(shape)
            array = h5py.h5d.create(root.id, name.encode(), kind, space, settings)
            extents[name] = Extent(array.get_offset() or 0, shape, np.dtype(dtype))
    records.copy_to(file)
    return extents


def _create(records: SparseFile) -> h5py.File:
    """In the format of HDF5 1.10, whose records have checksums, and with no time of day."""
    creation, access = map(h5py.h5p.create, (h5py.h5p.FILE_CREATE, h5py.h5p.FILE_ACCESS))
    creation.set_obj_track_times(False)
    access.set_libver_bounds(h5py.h5f.LIBVER_V110, h5py.h5f.LIBVER_V110)
    access.set_fileobj_driver(h5py.h5fd.fileobj_driver, records)
    return h5py.File(h5py.h5f.create(b"study", h5py.h5f.ACC_TRUNC, creation, access))


def locate(file: BinaryIO, path: Path, names: Iterable[str]) -> dict[str, Extent]:
    """The named arrays up to the first that is absent, each known to lie within the file.

    They are asked for by name, as HDF5 1.12 crashes on listing a damaged group.
    """
    size = os.fstat(file.fileno()).st_size
    with _opened(file, path) as root:
        present = takewhile(lambda name: root.id.links.exists(name.encode()), names)
        return {name: _extent(root, name, size, path) for name in present}


def format_version(file: BinaryIO, path: Path) -> int:
    """The version of a study file that this release can read."""
    with _opened(file, path) as root:
        found = root.attrs.get("format")
        if not isinstance(found, bytes | str) or found not in (FORMAT, FORMAT.decode()):
            raise _other_kind(path, "another kind of HDF5 file (for FEniCS output, name the .xdmf)")
        version = int(root.attrs["format_version"])
    if version > VERSION:
        raise QuadROMError(
            f"{path}: the study has a newer format (version {version}) than this quadrom-vtk "
            f"reads ({VERSION}). Upgrade quadrom-vtk."
        )
    return version


@contextlib.contextmanager
def _opened(file: BinaryIO, path: Path) -> Iterator[h5py.File]:
    file.seek(0)
    head = file.read(_HEAD)
    if not head.startswith(_SIGNATURE):
        if _SIGNATURE.startswith(head):
            raise _truncated(path)
        if FORMAT in head and b"OHDR" in head:
            raise altered(path, "its signature is wrong")
        raise _other_kind(path, "a zip archive, such as a model" if head[:2] == b"PK" else "")
    size = os.fstat(file.fileno()).st_size
    try:
        with h5py.File(file, "r") as root:
            yield root
    except QuadROMError:
        raise
    except Exception as error:  # h5py raises many kinds, by where the damage is
        if "truncated file" in str(error) or size < 96:
            raise _truncated(path) from None
        raise altered(path, "its HDF5 records cannot be read") from None


def checksum(file: BinaryIO, skipped: Iterable[Extent]) -> int:
    """CRC-32 of the whole file but for some arrays."""
    size = file.seek(0, os.SEEK_END)
    crc = at = 0
    for start, end in [*sorted((extent.offset, extent.end) for extent in skipped), (size, size)]:
        file.seek(at)
        for piece in range(at, start, 2**20):
            crc = zlib_ng.crc32(file.read(min(2**20, start - piece)), crc)
        at = end
    return crc


def altered(path: PathLike, cause: str) -> QuadROMError:
    """The error for a study file that is not as it was written."""
    return QuadROMError(
        f"{path}: the study file is damaged or was altered ({cause}). Convert the runs again."
    )


def _truncated(path: PathLike) -> QuadROMError:
    return QuadROMError(f"{path}: the file is truncated. Copy it again, or convert the runs again.")


def _other_kind(path: Path, kind: str) -> QuadROMError:
    return QuadROMError(
        f"{path}: is not a study file, but {kind or 'another kind of file'}. "
        "Give a file that 'quadrom convert' wrote, or a run table."
    )


def _extent(root: h5py.File, name: str, size: int, path: Path) -> Extent:
    if not isinstance(root.get(name, getlink=True), h5py.HardLink):
        raise altered(path, f"{name!r} is a link")
    array = root[name]
    plain = isinstance(array, h5py.Dataset) and array.dtype.kind in "fiu"
    if not plain or (array.size and array.id.get_offset() is None):
        raise altered(path, f"{name!r} is not a plain array")
    extent = Extent(array.id.get_offset() or 0, array.shape, array.dtype)
    if extent.end > size:
        raise altered(path, f"{name!r} is larger than the file")
    return extent
