"""The numbers of one entry of a field file, and how they turn."""

from __future__ import annotations

from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.dictionary import Entry
from quadrom_vtk.readers.openfoam.units import without_units

# OpenFOAM's symmetric tensor among the nine components, and back.
_FULL, _UPPER = [0, 1, 2, 1, 3, 4, 2, 4, 5], [0, 1, 2, 4, 5, 8]


def transformed(matrices: FloatArray, values: FloatArray) -> FloatArray:
    """Scalars, vectors or tensors (n, C), each under its matrix (n, 3, 3) or all under one."""
    if values.shape[1] < 6:
        return values if values.shape[1] == 1 else (matrices @ values[:, :, None])[:, :, 0]
    full = (values[:, _FULL] if values.shape[1] == 6 else values).reshape(-1, 3, 3)
    turned = (matrices @ full @ matrices.swapaxes(-1, -2)).reshape(-1, 9)
    return turned[:, _UPPER] if values.shape[1] == 6 else turned


def across(normals: FloatArray) -> FloatArray:
    """The projectors (n, 3, 3) on unit normals (n, 3)."""
    return normals[:, :, None] * normals[:, None]


def mirrored(normals: FloatArray, values: FloatArray) -> FloatArray:
    """The mean of the values and their mirror images."""
    return (values + transformed(np.eye(3) - 2 * across(normals), values)) / 2


def units_of(vectors: FloatArray) -> FloatArray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + np.finfo(float).tiny)


def values_of(entry: Any, shape: tuple[int, int], what: str, where: str) -> FloatArray:
    """An entry that is uniform, or a list of that `shape`, in SI units."""
    if not isinstance(entry, Entry) or not entry.tokens:
        raise damaged(where, f"{what} is missing")
    lists = [token for token in entry.known(what) if isinstance(token, np.ndarray)]
    words, factor = without_units(entry.words(what), f"{where}: {what}")
    if lists and words[-1] == "(...)" and len(words) <= 2:
        values = lists[-1]
    else:
        listed = words[:1] == ["nonuniform"]
        if listed or words[:1] in (["uniform"], ["constant"]):
            words = words[1:]
        if listed and words[:1] != ["("]:
            words = words[1:]
        try:
            values = np.array([float(word) for word in words if word not in ("(", ")")])
            values = values.reshape(-1 if listed else 1, shape[1])
        except ValueError:
            raise damaged(where, f"{what} is not made of {shape[1]} number(s) a value") from None
        if not listed:
            return np.broadcast_to(factor * values, shape)
    if values.shape != shape and (len(values) or shape[0]):
        raise damaged(
            where,
            f"{what} has {len(values)} values of {values.shape[1]} component(s), but the mesh "
            f"needs {shape[0]} of {shape[1]}",
        )
    return values.reshape(shape) if factor == 1 else factor * values.reshape(shape)
