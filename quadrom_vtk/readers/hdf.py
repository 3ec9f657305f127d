"""Arrays from an HDF5 file that someone else wrote, and from that file alone.

A damaged file can crash the library, so only the child process calls this.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import MAX_EXPANSION, damaged

_ALWAYS_FITS = 1 << 24  # bytes


def read_array(path: Path, name: str, rows: int | None) -> NDArray[Any]:
    """The first `rows` of an array, or all. A solver may still have the file open."""
    with h5py.File(path, "r", locking=False) as file:
        dataset = _find_dataset(file, name)
        return np.asarray(dataset[:rows] if dataset.shape else dataset[()])


def _find_dataset(file: h5py.File, name: str) -> h5py.Dataset:
    """The numeric data set `name`, once it is known to be safe to read."""
    path, node = Path(file.filename), file
    for part in filter(None, name.split("/")):
        link = node.get(part, getlink=True) if isinstance(node, h5py.Group) else None
        if link is None:
            raise damaged(path, f"it has no array {name}, so it is unfinished or from another run")
        if not isinstance(link, h5py.HardLink):
            raise _elsewhere(path, name)
        node = node[part]
    if not isinstance(node, h5py.Dataset) or node.dtype.kind not in "biuf" or node.shape is None:
        raise damaged(path, f"{name} is not an array of numbers")
    _check_storage(node, path)
    return node


def check_all_datasets(path: Path) -> None:
    """Refuse a file in which any array is unsafe to read."""
    if not h5py.is_hdf5(path):  # CGNS has an older encoding too.
        return
    with h5py.File(path, "r", locking=False) as file:
        names: list[bytes] = []
        file.id.links.visit(names.append)
        for name in names:
            if file.id.links.get_info(name).type != h5py.h5l.TYPE_HARD:
                raise _elsewhere(path, name.decode(errors="replace"))
            if isinstance(file[name], h5py.Dataset) and file[name].size:
                _check_storage(file[name], path)


def _check_storage(dataset: h5py.Dataset, path: Path) -> None:
    if dataset.is_virtual or dataset.external:
        raise _elsewhere(path, dataset.name)
    stored = min(dataset.id.get_storage_size(), path.stat().st_size)
    shape, chunks = dataset.shape or (), dataset.chunks
    if chunks:
        count = math.prod(-(-size // chunk) for size, chunk in zip(shape, chunks, strict=True))
        needed = count * math.prod(chunks) * dataset.dtype.itemsize
        # HDF5 gives zeros for chunks that were never written.
        fits = needed <= _ALWAYS_FITS + MAX_EXPANSION * stored
        fits = fits and dataset.id.get_num_chunks() >= count
    else:
        fits = math.prod(shape) * dataset.dtype.itemsize <= stored
    if not fits:
        raise damaged(path, f"{dataset.name} declares {shape} values, more than the file holds")


def _elsewhere(path: Path, name: str) -> QuadROMError:
    return QuadROMError(
        f"{path}: {name} is a link or is stored in another file, and is not followed. "
        "Copy the values into this file."
    )
