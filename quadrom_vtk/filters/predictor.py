"""A model's arrays on a data object, with the work for each mesh done once."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.filters.datasets import RenamedArrays, attributes_of, copy_blocks, locations, wrap
from quadrom_vtk.rom.accuracy.bound import Bound, joint
from quadrom_vtk.rom.evaluator import Evaluator, statistics
from quadrom_vtk.rom.model_mesh import ModelMesh

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel

VALID = "quadrom_valid"
EXTRAS = ("pod", "correction", "modes", "operator", "error", "gradient")
NONE_INSIDE = "No point of the mesh lies in the model's domain. Check its units and origin."
ONE_SET = "A mesh takes one set of parameters at a time. Call it for each."


class _Carried:
    """The model, carried to the points or cells of one block."""

    def __init__(self, evaluator: Evaluator, digest: bytes) -> None:
        self.evaluator, self.digest = evaluator, digest
        self._modes: dict[str, FloatArray] = {}
        self._valid: BoolArray | None = None

    def refresh(self) -> None:
        """Take note of which places are valid. That changes with a model's shape."""
        if (valid := self.evaluator.valid) is not self._valid:
            self._valid, self._modes = valid, {}
            self.valid = wrap(VALID, valid.astype(np.uint8))
            self.places, self.outside = len(valid), int((~valid).sum())

    def arrays(
        self, model: ReducedModel, parameters: Any, field: str, extras: Sequence[str]
    ) -> Iterator[tuple[str, FloatArray]]:
        evaluator = self.evaluator
        yield field, evaluator.predict(parameters, field)
        self.refresh()
        yield from statistics(model, evaluator, parameters, field)
        if "pod" in extras:
            yield f"{field}_pod", evaluator.pod_part(parameters, field)
        if "correction" in extras:
            yield f"{field}_correction", evaluator.correction(parameters, field)
        if "modes" in extras:
            if field not in self._modes:
                self._modes[field] = evaluator.modes(field)
            for number, mode in enumerate(self._modes[field], 1):
                yield f"{field}_mode_{number}", mode
        if "operator" in extras:
            for number, entry in enumerate(evaluator.operator(parameters, field), 1):
                yield f"{field}_operator_{number}", entry
        if "error" in extras:
            yield f"{field}_error_estimate", evaluator.error_field(parameters, field)
        if "gradient" in extras:
            slopes = zip(model.parameters, evaluator.gradient(parameters, field), strict=True)
            yield from ((f"{field}_by_{parameter.name}", slope) for parameter, slope in slopes)


class Predictor:
    """Adds a model's fields to data objects, and remembers the meshes of the last one."""

    def __init__(self, model: ReducedModel, association: str, order: int, outside: str) -> None:
        if association not in ("points", "cells"):
            raise QuadROMError(f"association is {association!r}. Give 'points' or 'cells'.")
        self.model, self.options = model, (association, order, outside)
        self._known: dict[object, _Carried] = {}
        self._blocks: list[_Carried] = []
        self._renamed = RenamedArrays()
        #: Of the last data object: how many places it has, and how many lie outside the domain.
        self.places = self.outside = 0

    @property
    def none_inside(self) -> bool:
        """Whether the last data object has places, and all of them outside the domain."""
        return 0 < self.places == self.outside

    def apply(
        self,
        data: Any,
        parameters: Any,
        fields: Sequence[str],
        extras: Sequence[str],
        one_piece: bool,
    ) -> Any:
        """A shallow copy of `data` with the fields on each block, empty ones included.

        A `ModelMesh` gives its grid, in the shape that it has at those parameters.
        """
        for name in set(extras) - set(EXTRAS):
            raise QuadROMError(f"No extra array {name!r}. {choices(name, EXTRAS)}")
        parameters = self.model.space.parse(parameters)
        if parameters.several:
            raise QuadROMError(ONE_SET)
        own = data if isinstance(data, ModelMesh) else None
        used: dict[object, _Carried] = {}
        results: list[tuple[Any, dict[str, FloatArray]]] = []

        def predict(block: Any, copy: Any) -> None:
            carried, attributes = (
                self._carry_to(block, used, own),
                attributes_of(copy, self.options[0]),
            )
            named = (carried.arrays(self.model, parameters, field, extras) for field in fields)
            results.append((attributes, dict(chain.from_iterable(named))))
            attributes.AddArray(carried.valid)
            self._blocks.append(carried)
            self.places, self.outside = self.places + carried.places, self.outside + carried.outside

        self.places, self.outside, self._blocks = 0, 0, []
        output = copy_blocks(own.grid if own else data, predict)
        if own:
            own.move(output, parameters)
        self._known = used
        _attach(results, fields[0], one_piece, self._renamed)
        self._renamed.forget_unused()
        for field in fields if "error" in extras else ():
            bound = self.bound(parameters, field).relative
            output.GetFieldData().AddArray(wrap(f"{field}_error_bound", bound))
        return output

    def bound(self, parameters: Any, field: str) -> Bound:
        """The bound on the error of the values on the last data object."""
        evaluators = [carried.evaluator for carried in self._blocks] or [self.model.on()]
        return joint([one.bound(parameters, self.model.field(field)) for one in evaluators])

    def _carry_to(
        self, block: Any, used: dict[object, _Carried], own: ModelMesh | None
    ) -> _Carried:
        """Knows a block by its age, or else by its coordinates: readers remake theirs in time."""
        association, order, outside = self.options
        age = (block.GetAddressAsString("vtkObject"), block.GetMTime())
        carried = self._known.get(age)
        if carried is None:
            points = np.ascontiguousarray(locations(block, association))
            digest = hashlib.sha256(points.ravel().data).digest() + b"own" * bool(own)
            carried = self._known.get(digest) or used.get(digest)
            if carried is None:
                target = points if association == "points" else block
                on = own.on if own else self.model.on
                evaluator = on(target, order=order, outside=outside, at=association)
                carried = _Carried(evaluator, digest)
        used[age] = used[carried.digest] = carried
        return carried


def _attach(
    results: list[tuple[Any, dict[str, FloatArray]]],
    shown: str,
    one_piece: bool,
    renamed: RenamedArrays,
) -> None:
    # Large blocks are in single precision, and VTK drops an array whose type differs between the
    # blocks or pieces that it merges. Another process's choice is unknown, so pieces take double.
    single = {name for _, named in results for name in named if named[name].dtype == np.float32}
    for attributes, named in results:
        for name, values in named.items():
            dtype = np.float32 if one_piece and name in single else np.float64
            renamed.add(attributes, wrap(name, values.astype(dtype, copy=False)))
        components = attributes.GetArray(shown).GetNumberOfComponents()
        if components == 3:
            attributes.SetActiveVectors(shown)
        if components <= 4:
            attributes.SetActiveScalars(shown)
