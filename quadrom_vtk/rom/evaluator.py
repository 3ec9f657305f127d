"""A model on one set of points: the costly part once, then a small product for each prediction."""

from __future__ import annotations

from typing import Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.field import FieldModel, basis_at
from quadrom_vtk.rom.placement import Placement, place

# Single precision halves the time and memory of a large mesh. It is used only there, and only
# where its round-off (2e-7) is under a hundredth of the model's own error.
_LARGE = 100_000
_ROUGH = 2e-5


class Evaluator:
    """A model on n points, as `Model.on` gives it.

    Every method takes `parameters` as `Model.predict` does, and `field` where the model has
    several. A field is (n,) or (n, C), with a leading axis for several sets of parameters.

    Example:
        >>> probes = model.on([[0.1, 0.2, 0], [7, 0, 0]])
        >>> probes.predict({"mu": [0, 0.1, 0.2]}).shape
        (3, 2)
    """

    def __init__(self, model: ModelContents, target: Any, order: int, outside: str) -> None:
        if order not in (1, 2):
            raise QuadROMError(f"order is {order!r}. Give 2 (second order) or 1 (linear).")
        if outside not in ("nan", "nearest"):
            raise QuadROMError(f"outside is {outside!r}. Give 'nan' or 'nearest'.")
        self._model, self._order, self._outside = model, order, outside
        self._bases: dict[str, FloatArray] = {}
        self._patterns: dict[str, FloatArray] = {}
        self._placement: Placement = place(model.geometry, target, outside)

    @property
    def valid(self) -> BoolArray:
        """(n,) False at the points outside the training domain.

        Example:
            >>> model.on([[0.1, 0.2, 0], [7, 0, 0]]).valid.tolist()
            [True, False]
        """
        return self._placement.valid

    def predict(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The `field` at `parameters`: (n[, C]), or (sets, n[, C]).

        Example:
            >>> model.on(qv.refine(mesh)).predict({"mu": 0.1}).shape
            (441,)
        """
        return self._combine(parameters, self._model.field(field), slice(None))

    def pod_part(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The `field` at `parameters` without its correction: (n[, C]), or (sets, n[, C]).

        Example:
            >>> model.on().pod_part(0.1).shape
            (121,)
        """
        part = self._model.field(field)
        return self._combine(parameters, part, slice(part.rank))

    def correction(self, parameters: Any, field: str | None = None) -> FloatArray:
        """What the correction adds to the POD part of `field` at `parameters`, in the same shape.

        Example:
            >>> here = model.on()
            >>> np.allclose(here.pod_part(0.1) + here.correction(0.1), here.predict(0.1))
            True
        """
        part = self._model.field(field)
        return self._combine(parameters, part, slice(part.rank, None))

    def modes(self, field: str | None = None) -> FloatArray:
        """The POD modes of `field`: (rank, n[, C]).

        Example:
            >>> model.on().modes().shape
            (3, 121)
        """
        part = self._model.field(field)
        return self._product(np.eye(part.rank), self.basis(part)[: part.rank], True)

    def operator(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The correction's operator C(x, mu) for `field`, at one set of `parameters`.

        Returns:
            (terms, n[, C]), in the order a1 a1, a2 a1, a2 a2, ...; empty for POD-RBF.

        Example:
            >>> model.on().operator(0.1).shape
            (6, 121)
        """
        part, sets = self._model.field(field), self._model.space.parse(parameters)
        if sets.several:
            raise QuadROMError("The operator takes one set of parameters. Call it for each.")
        correction = part.weights.correction
        matrix: FloatArray = np.zeros((0, 0))
        if correction is not None:
            matrix = correction.operator(part.rank, part.inputs(sets))
        return self._product(matrix, self.basis(part)[part.rank :], True)

    def error_field(self, parameters: Any, field: str | None = None) -> FloatArray:
        """The estimated size of the error of `field` at `parameters`, in the field's units.

        Returns:
            (n,) or (sets, n). Over the training vertices its norm is about `Model.error_bound`
            times the field's.

        Example:
            >>> model.on().error_field(0.1).shape
            (121,)
        """
        part, sets = self._model.field(field), self._model.space.parse(parameters)
        inputs = part.inputs(sets)
        if part.name not in self._patterns:
            patterns = self._placement.carry(part.estimate.patterns[:, :, None], 1, np.float64)
            self._patterns[part.name] = np.ascontiguousarray(np.maximum(patterns, 0))
        squares = (part.weights.coefficients(inputs) ** 2).sum(axis=1)
        level = part.estimate.bound(inputs) * np.sqrt(squares / part.estimate.patterns.shape[1])
        weights = part.estimate.pattern_shares(inputs) * level[:, None]
        return self._product(weights, self._patterns[part.name], sets.several)

    def basis(self, part: FieldModel) -> FloatArray:
        """(K, n, C). Anything linear in a field is ``weights @ (that thing of the basis)``."""
        if part.name not in self._bases:
            placement = self._placement
            large = len(placement.points) * part.components > _LARGE
            dtype = np.float32 if large and np.median(part.estimate.floor) > _ROUGH else np.float64
            # A network's inputs stay in double precision: their variation may be small.
            values = placement.carry(
                part.expansions[VERTICES].values, self._order, np.float64 if part.network else dtype
            )
            self._bases[part.name] = basis_at(placement.points, values, part.network, dtype)
        return self._bases[part.name]

    def _combine(self, parameters: Any, part: FieldModel, rows: slice) -> FloatArray:
        sets = self._model.space.parse(parameters)
        weights = part.weights(part.inputs(sets))
        return self._product(weights[:, rows], self.basis(part)[rows], sets.several)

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
