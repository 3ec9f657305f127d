"""A model's frozen dataclasses as JSON and named arrays, and back, checked against their types.

The dataclasses' field names are therefore the file format: renaming one needs a new version.
"""

from __future__ import annotations

import math
import types
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.rom.checks import Inconsistent, expect


def encode(value: Any, name: str, arrays: dict[str, NDArray[Any]]) -> Any:
    """The JSON for `value`. Each array goes into `arrays`, and its name takes its place."""
    if isinstance(value, np.ndarray):
        arrays[f"{name}.npy"] = value
        return f"{name}.npy"
    if is_dataclass(value):
        return {
            item.name: encode(getattr(value, item.name), f"{name}/{item.name}", arrays)
            for item in fields(value)
        }
    if isinstance(value, tuple):
        return [encode(item, f"{name}/{i}", arrays) for i, item in enumerate(value)]
    return value.item() if isinstance(value, np.generic) else value


def decode(kind: Any, data: Any, read_array: Callable[[str], NDArray[Any]]) -> Any:
    """The value of type `kind` that `data` stands for. Only the model's own types are built."""
    if kind in (FloatArray, IntArray):
        expect(isinstance(data, str), "an array is missing")
        array = read_array(data)
        expect(array.dtype.kind in ("f" if kind == FloatArray else "iu"), f"wrong type of {data}")
        expect(array.ndim and np.isfinite(array).all(), f"{data} is not an array of finite values")
        return array
    if get_origin(kind) in (Union, types.UnionType):
        return decode(_member(get_args(kind), data), data, read_array)
    if get_origin(kind) is tuple:
        expect(isinstance(data, list), "a list is missing")
        return tuple(decode(get_args(kind)[0], item, read_array) for item in data)
    if isinstance(kind, type) and is_dataclass(kind):
        expect(_has_fields(kind, data), f"the entries of {kind.__name__} are wrong")
        hints = get_type_hints(kind)
        values = {name: decode(hints[name], item, read_array) for name, item in data.items()}
        return Mesh.from_arrays(values, "geometry") if kind is Mesh else kind(**values)
    expect(type(data) is kind, f"{data!r:.40} stands where a {kind.__name__} belongs")
    expect(kind is not float or math.isfinite(data), "a number is not finite")
    return data


def _has_fields(kind: Any, data: Any) -> bool:
    return isinstance(data, dict) and set(data) == {item.name for item in fields(kind)}


def _member(kinds: tuple[Any, ...], data: Any) -> Any:
    for kind in kinds:
        if (
            _has_fields(kind, data)
            if is_dataclass(kind)
            else (kind is type(None)) == (data is None)
        ):
            return kind
    raise Inconsistent("an entry is of an unknown kind")
