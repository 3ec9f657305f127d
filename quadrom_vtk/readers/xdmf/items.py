"""The numbers of an XDMF DataItem: in HDF5, in the XML itself, or in a raw binary file."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.foreign.isolation import load_array
from quadrom_vtk.readers.guards import damaged, reading, referenced, require_file
from quadrom_vtk.readers.xdmf.document import Node

# Both the file's name and the array's may hold a colon.
_HDF_SUFFIX = re.compile(r"\.(?:h5|hdf5?|he5):", re.IGNORECASE)
_KINDS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}


def first_item(parent: Node) -> Node:
    """The DataItem of a Topology, a Geometry, an Attribute or a Time."""
    items = parent.all("DataItem")
    if not items:
        raise damaged(parent.path, f"a {parent.tag} has no DataItem")
    return items[0]


def item_file(item: Node) -> Path:
    """The file that holds the item's numbers."""
    storage = item.word("Format", default="xml")
    if storage == "xml":
        return item.path
    return referenced(item.path, _address(item)[0] if storage == "hdf" else item.text)


def read_floats(item: Node) -> FloatArray:
    """The item's numbers as float64, in the shape that it declares."""
    return _read(item).astype(np.float64, copy=False)


def read_indices(item: Node) -> IntArray:
    """The item's numbers as int64, in the shape that it declares."""
    values = _read(item)
    indices = values.astype(np.int64, copy=False)
    if values.dtype.kind == "f" and not np.array_equal(indices, values):
        raise damaged(item.path, "an index is not a whole number")
    return indices


def holds_integers(item: Node) -> bool:
    """Whether the numbers are labels. FEniCS declares no type for its mesh tags."""
    if declared := item.word("NumberType", "DataType"):
        return declared != "float"
    if item.word("Format") != "hdf":
        return not re.search(r"[^\d\s-]", item.text)
    return _from_hdf(item, 0).dtype.kind != "f"


def _read(item: Node) -> NDArray[Any]:
    storage = item.word("Format", default="xml")
    kind = item.word("ItemType", "Type", default="uniform")
    if kind != "uniform" or storage not in ("xml", "hdf", "binary"):
        raise QuadROMError(
            f"{item.path}: a DataItem of type {kind!r} and format {storage!r} is not supported. "
            "Write plain HDF5 or XML data."
        )
    with reading(item_file(item)):
        shape = tuple(int(size) for size in item.word("Dimensions").split())
        if storage == "hdf":
            values = _from_hdf(item, None)
            _check_count(item, shape, values.size)
        elif storage == "binary":
            values = _read_binary(item, shape)
        else:
            values = np.array(item.text.split(), np.float64)
            _check_count(item, shape, values.size)
        return values.reshape(shape or values.shape or (1,))


def _check_count(item: Node, shape: tuple[int, ...], held: int) -> None:
    if shape and math.prod(shape) != held:
        holder = "it" if item_file(item) == item.path else item.text.strip()
        raise damaged(item.path, f"an array declares {shape} values, but {holder} holds {held}")


def _address(item: Node) -> tuple[str, str]:
    """The HDF5 file's name and the array's."""
    text = item.text.lstrip()
    suffix = _HDF_SUFFIX.search(text)
    colon = suffix.end() - 1 if suffix else text.rfind(":")
    if colon < 1:
        raise damaged(item.path, f"{text[:100]!r} does not name an HDF5 file and an array")
    return text[:colon], text[colon + 1 :].rstrip()


def _from_hdf(item: Node, rows: int | None) -> NDArray[Any]:
    """The first `rows` of the item's array, or all."""
    with reading(item_file(item)):
        return load_array(require_file(item.path, item_file(item)), _address(item)[1], rows)


def _read_binary(item: Node, shape: tuple[int, ...]) -> NDArray[Any]:
    path = require_file(item.path, item_file(item))
    # Any file at all can be read as raw numbers, and would then travel on in a study.
    if not path.resolve().is_relative_to(item.path.parent.resolve()):
        raise QuadROMError(f"{item.path}: its raw data {path} is in another folder. Move it here.")
    kind = item.word("NumberType", "DataType", default="float")
    size = 1 if kind.endswith("char") else int(item.word("Precision", default="4"))
    order = {"big": ">", "little": "<"}.get(item.word("Endian"), "=")
    dtype = np.dtype(f"{order}{_KINDS[kind]}{size}")
    start, count = int(item.word("Seek", default="0")), math.prod(shape)
    _check_count(item, shape, min(abs(count), (path.stat().st_size - start) // size))
    return np.fromfile(path, dtype, count, offset=start)
