"""A model on one set of points: the costly part once, then a small product for each prediction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.field import FieldModel, basis_at
from quadrom_vtk.rom.networks import by_point

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import Model

# Single precision halves the time and memory of a large mesh. It is used only there, and only
# where its round-off (2e-7) is under a hundredth of the model's own error.
_LARGE = 100_000
_ROUGH = 2e-5


class Evaluator:
    """Made by `Model.on`. Fields are (n,) or (n, C), with a leading axis for several sets.

    `valid` (n,) is False at the points outside the training domain.
    """

    def __init__(self, model: Model, target: Any, order: int, outside: str) -> None:
        if order not in (1, 2):
            raise QuadROMError(f"order is {order!r}. Give 2 (second order) or 1 (linear).")
        if outside not in ("nan", "nearest"):
            raise QuadROMError(f"outside is {outside!r}. Give 'nan' or 'nearest'.")
        self._model, self._order, self._outside = model, order, outside
        self._bases: dict[str, FloatArray] = {}
        self._patterns: dict[str, FloatArray] = {}
        self._transfer = None
        self._points = model.geometry.points
        self.valid: BoolArray = np.ones(len(self._points), bool)
        points = self._points if target is None else _points_of(target)
        if points is not self._points and not np.array_equal(points, self._points):
            from quadrom_vtk.transfer.carry import Transfer

            self._transfer = Transfer(model.geometry, points, outside)
            self._points, self.valid = self._transfer.points, self._transfer.valid

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The field at `parameters`: a dict by name, a number, a sequence, or rows of them."""
        return self._combine(parameters, self._model.field(field), slice(None))

    def pod_part(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The prediction without its correction."""
        part = self._model.field(field)
        return self._combine(parameters, part, slice(part.rank))

    def correction(self, parameters: Any, field: str | None = None) -> FloatArray:
        """What the correction adds to the POD part."""
        part = self._model.field(field)
        return self._combine(parameters, part, slice(part.rank, None))

    def modes(self, field: str | None = None) -> FloatArray:
        """(rank, n[, C])."""
        part = self._model.field(field)
        return self._product(np.eye(part.rank), self._basis(part)[: part.rank], True)

    def operator(self, parameters: Any, field: str | None = None) -> FloatArray:
        """C(x, mu) as (terms, n[, C]), in the order a1 a1, a2 a1, a2 a2, ...; empty for POD-RBF."""
        part = self._model.field(field)
        inputs, several = self._model.space.inputs(parameters)
        if several:
            raise QuadROMError("The operator takes one set of parameters. Call it for each.")
        correction = part.dynamics.correction
        matrix = correction.operator(part.rank, inputs) if correction else np.zeros((0, 0))
        return self._product(matrix, self._basis(part)[part.rank :], True)

    def error_field(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The error's estimated size at each point, in the field's units: (n,).

        Over the training vertices its norm is about `Model.error_bound` times the field's.
        """
        part = self._model.field(field)
        inputs, several = self._model.space.inputs(parameters)
        if part.name not in self._patterns:
            patterns = self._carry(part.estimate.patterns[:, :, None], 1, np.float64)
            self._patterns[part.name] = np.ascontiguousarray(np.maximum(patterns, 0))
        squares = (part.dynamics.coefficients(inputs) ** 2).sum(axis=1)
        level = part.estimate.bound(inputs) * np.sqrt(squares / part.vertex_values.shape[1])
        weights = part.estimate.pattern_shares(inputs) * level[:, None]
        return self._product(weights, self._patterns[part.name], several)

    def _combine(self, parameters: Any, part: FieldModel, rows: slice) -> FloatArray:
        inputs, several = self._model.space.inputs(parameters)
        return self._product(part.dynamics(inputs)[:, rows], self._basis(part)[rows], several)

    def _product(self, weights: FloatArray, basis: FloatArray, several: bool) -> FloatArray:
        size, count, components = basis.shape
        flat, weights = basis.reshape(size, count * components), weights.astype(basis.dtype)
        result = (weights if several else weights[0]) @ flat
        result = result.reshape(len(weights), count, components)
        # NaN in the basis marks the points outside, but BLAS may skip a row whose weight is zero.
        if self._outside == "nan" and not weights.any(axis=1).all():
            result[:, ~self.valid] = np.nan
        result = result[..., 0] if components == 1 else result
        return result if several else result[0]

    def _basis(self, part: FieldModel) -> FloatArray:
        if part.name not in self._bases:
            large = len(self._points) * part.components > _LARGE
            dtype = np.float32 if large and np.median(part.estimate.floor) > _ROUGH else np.float64
            # A network's inputs stay in double precision: their variation may be small.
            values = self._carry(
                part.vertex_values, self._order, np.float64 if part.network else dtype
            )
            self._bases[part.name] = basis_at(self._points, values, part.network, dtype)
        return self._bases[part.name]

    def _carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        """(K, N, C) on the training mesh -> (K, n, C) on these points."""
        if self._transfer is None:
            return values
        carried = self._transfer.carry(by_point(values), order=order, dtype=dtype)
        return carried.reshape(len(carried), len(values), values.shape[2]).swapaxes(0, 1)


def _points_of(target: Any) -> FloatArray:
    """The points of a VTK data set or of an array, as (n, 3) in double precision."""
    # pyvista's arrays answer to VTK's methods too.
    if hasattr(target, "IsA") and not isinstance(target, np.ndarray):
        from quadrom_vtk.geometry.grid import points_of

        return points_of(target)
    try:
        points = np.asarray(target, np.float64)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
        raise QuadROMError("Give a VTK or pyvista data set, or an array of points of shape (n, 3).")
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) if points.shape[1] < 3 else points
