"""A model's arrays on a data object, with the work for each mesh done once."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.filters.datasets import add_array, copy_blocks, locations, wrap

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import Model

VALID = "quadrom_valid"
EXTRAS = ("pod", "correction", "modes", "operator", "error")


class _Bound:
    """The model, carried to the points (n, 3) of one block."""

    def __init__(
        self, model: Model, points: FloatArray, digest: bytes, order: int, outside: str
    ) -> None:
        self.digest, self._count = digest, len(points)
        # An empty piece needs the same arrays as the others, or merging the pieces drops them.
        own = not self._count or np.array_equal(points, model.geometry.points)
        self._evaluator = model.on(None if own else points, order=order, outside=outside)
        self.valid = wrap(VALID, self._evaluator.valid[: self._count].astype(np.uint8))

    def arrays(self, parameters: Any, field: str, extras: Sequence[str]) -> Iterator[Any]:
        for name, values in self._values(parameters, field, extras):
            yield wrap(name, values[: self._count])

    def _values(
        self, parameters: Any, field: str, extras: Sequence[str]
    ) -> Iterator[tuple[str, FloatArray]]:
        evaluator = self._evaluator
        yield field, evaluator.predict(parameters, field)
        if "pod" in extras:
            yield f"{field}_pod", evaluator.pod_part(parameters, field)
        if "correction" in extras:
            yield f"{field}_correction", evaluator.correction(parameters, field)
        if "modes" in extras:
            for number, mode in enumerate(evaluator.modes(field), 1):
                yield f"{field}_mode_{number}", mode
        if "operator" in extras:
            for number, entry in enumerate(evaluator.operator(parameters, field), 1):
                yield f"{field}_operator_{number}", entry
        if "error" in extras:
            yield f"{field}_error_estimate", evaluator.error_field(parameters, field)


class Predictor:
    """Adds a model's fields to data objects, and remembers the meshes of the last one."""

    def __init__(self, model: Model, association: str, order: int, outside: str) -> None:
        if association not in ("points", "cells"):
            raise QuadROMError(
                f"No association {association!r}. {choices(association, ('points', 'cells'))}"
            )
        self.model, self.options = model, (association, order, outside)
        self._on_cells = association == "cells"
        self._known: dict[object, _Bound] = {}

    def apply(
        self, data: Any, parameters: Any, fields: Sequence[str], extras: Sequence[str]
    ) -> Any:
        """A shallow copy of `data` with the fields on each block."""
        for name in set(extras) - set(EXTRAS):
            raise QuadROMError(f"No extra array {name!r}. {choices(name, EXTRAS)}")
        used: dict[object, _Bound] = {}

        def add_fields(block: Any, copy: Any) -> None:
            bound = self._bind(block, used)
            attributes = copy.GetCellData() if self._on_cells else copy.GetPointData()
            for field in fields:
                for array in bound.arrays(parameters, field, extras):
                    add_array(attributes, array)
            attributes.AddArray(bound.valid)
            _activate(attributes, fields[0])

        output = copy_blocks(data, add_fields)
        self._known = used
        for field in fields if "error" in extras else ():
            estimate = np.array([self.model.error_bound(parameters, field)])
            output.GetFieldData().AddArray(wrap(f"{field}_error_bound", estimate))
        return output

    def _bind(self, block: Any, used: dict[object, _Bound]) -> _Bound:
        """Knows a block by its age, or else by its coordinates: readers remake theirs in time."""
        age = (block.GetAddressAsString("vtkObject"), block.GetMTime())
        bound = self._known.get(age)
        if bound is None:
            points = np.ascontiguousarray(locations(block, self._on_cells))
            digest = hashlib.sha256(points.data).digest() if len(points) else b""
            bound = self._known.get(digest) or used.get(digest)
            bound = bound or _Bound(self.model, points, digest, *self.options[1:])
        used[age] = used[bound.digest] = bound
        return bound


def _activate(attributes: Any, field: str) -> None:
    """Make the prediction what a viewer shows first."""
    components = attributes.GetArray(field).GetNumberOfComponents()
    if components == 3:
        attributes.SetActiveVectors(field)
    if components <= 4:
        attributes.SetActiveScalars(field)
