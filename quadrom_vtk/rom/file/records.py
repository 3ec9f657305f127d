"""Between the schema's records and the classes. An entry is the attribute of its name.

The schema alone decides what a file holds, so a class may gain an attribute that has a default.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.rom.accuracy.estimate import ErrorEstimate
from quadrom_vtk.rom.accuracy.lattice import Lattice
from quadrom_vtk.rom.accuracy.validation import Score, Validation
from quadrom_vtk.rom.correction import Correction
from quadrom_vtk.rom.cycle import Cycle
from quadrom_vtk.rom.field import Expansion, FieldModel
from quadrom_vtk.rom.file import schema
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.networks import DeepONet, Network
from quadrom_vtk.rom.parameters import Parameter, ParameterSpace
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.rom.result import ResultError, ResultModel
from quadrom_vtk.rom.shape import Shape, ShapeError
from quadrom_vtk.rom.weights import WeightMap
from quadrom_vtk.schema import Array, Either, ListOf, MapOf, Nullable, Record, Row, checked


def _mesh(patches: dict[str, Any], **arrays: NDArray[Any]) -> Mesh:
    return Mesh.from_arrays(arrays, "geometry").with_patches(patches["names"], patches, "geometry")


_MAKERS: dict[Record, Callable[..., Any]] = {
    schema.PATCHES: dict,
    schema.MESH: _mesh,
    schema.PARAMETER: Parameter,
    schema.SPACE: ParameterSpace,
    schema.RBF: RbfInterpolant,
    schema.NETWORK: Network,
    schema.DEEPONET: DeepONet,
    schema.CORRECTION: Correction,
    schema.WEIGHTS: WeightMap,
    schema.LATTICE: Lattice,
    schema.ESTIMATE: ErrorEstimate,
    schema.SCORE: Score,
    schema.VALIDATION: Validation,
    schema.EXPANSION: Expansion,
    schema.FIELD: FieldModel,
    schema.SHAPE_ERROR: ShapeError,
    schema.SHAPE: Shape,
    schema.CYCLE: Cycle,
    schema.RESULT_ERROR: ResultError,
    schema.RESULT: ResultModel,
    schema.MODEL: ReducedModel,
}


def decode(data: Any, read_array: Callable[[str], NDArray[Any]]) -> ReducedModel:
    """The model that the JSON of the current version stands for."""
    return checked(schema.MODEL, data, read_array, lambda kind, entries: _MAKERS[kind](**entries))


def encode(model: ReducedModel) -> tuple[Any, dict[str, NDArray[Any]]]:
    """The model as JSON, with a name in place of each array, and the arrays by those names."""
    arrays: dict[str, NDArray[Any]] = {}

    def plain(kind: Any, value: Any, name: str) -> Any:
        if isinstance(kind, Nullable):
            return None if value is None else plain(kind.kind, value, name)
        if isinstance(kind, Either):
            kind = next(record for record in kind.records if _MAKERS[record] is type(value))
        if isinstance(kind, Record):
            entries = kind.entries.items()
            return {key: plain(each, getattr(value, key), f"{name}/{key}") for key, each in entries}
        if isinstance(kind, MapOf):
            return {key: plain(kind.kind, item, f"{name}/{key}") for key, item in value.items()}
        if isinstance(kind, ListOf):
            return [plain(kind.kind, item, f"{name}/{i}") for i, item in enumerate(value)]
        if isinstance(kind, Row):
            return [plain(each, item, name) for each, item in zip(kind.kinds, value, strict=True)]
        if isinstance(kind, Array):
            arrays[f"{name}.npy"] = value
            return f"{name}.npy"
        return value.item() if isinstance(value, np.generic) else value

    return plain(schema.MODEL, model, "model"), arrays
