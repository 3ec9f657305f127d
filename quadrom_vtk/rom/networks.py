"""The trained networks, evaluated with numpy alone."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.schema import expect

# So few points make a product too small for BLAS to start threads, which would hinder our own.
_BATCH = 128
# A block of so many batches stays in the processor's cache.
_BATCHES = 16


@dataclass(frozen=True, eq=False)
class Network:
    """Affine layers with tanh between them. A layer is (inputs + 1, outputs), its bias last."""

    layers: tuple[FloatArray, ...]

    def __post_init__(self) -> None:
        expect(self.layers, "a network has no layers")
        rows = None
        for layer in self.layers:
            expect_shape(layer, (rows, None), "a network's layer")
            rows = layer.shape[1] + 1

    @property
    def inputs(self) -> int:
        return len(self.layers[0]) - 1

    @property
    def outputs(self) -> int:
        return self.layers[-1].shape[1]

    @property
    def size(self) -> int:
        return sum(layer.size for layer in self.layers)

    @cached_property
    def logistic(self) -> list[FloatArray]:
        """The layers, transposed, for 1 / (1 + exp z) between them, which is quicker than tanh."""
        layers = [layer.copy() for layer in self.layers]
        for before, after in itertools.pairwise(layers):
            after[-1] += after[:-1].sum(axis=0)
            after[:-1] *= -2
            before *= 2
        return [np.ascontiguousarray(layer.T) for layer in layers]

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(m, inputs) -> (m, outputs), in the precision of `inputs`."""
        values = inputs
        for depth, layer in enumerate(self.layers):
            if depth:
                np.tanh(values, out=values)
            values = affine(values, layer)
        return values


def affine(values: FloatArray, layer: FloatArray) -> FloatArray:
    """(m, inputs) through a layer (inputs + 1, outputs) whose last row is the bias."""
    layer = layer.astype(values.dtype, copy=False)
    result = values @ layer[:-1]
    result += layer[-1]
    return result


@dataclass(frozen=True, eq=False)
class DeepONet:
    """The spatial half of QuadNet: linear mixtures of branch(modes at x) * trunk(x).

    With a third branch for the parameters, which `Correction` holds, it is QuadNet-mu's MIONet.

    The two scalings are layers that standardise the inputs, applied in double precision so that a
    distant origin costs nothing. `mixing` is (features + 1, shapes * components).
    """

    mode_scaling: FloatArray
    point_scaling: FloatArray
    branch: Network
    trunk: Network
    mixing: FloatArray

    def __post_init__(self) -> None:
        expect_shape(self.mode_scaling, (None, self.branch.inputs), "the modes' scaling")
        expect_shape(self.point_scaling, (4, self.trunk.inputs), "the points' scaling")
        expect(self.branch.outputs == self.trunk.outputs, "branch and trunk differ in width")
        expect_shape(self.mixing, (self.trunk.outputs + 1, None), "the networks' mixing")

    @property
    def size(self) -> int:
        return self.branch.size + self.trunk.size + self.mixing.size

    def fill(self, shapes: FloatArray, points: FloatArray, modes: FloatArray) -> None:
        """Fill `shapes` (shapes, n, C) from points (n, 3) and the modes there (rank, n, C)."""
        rank, count, components = modes.shape
        batches = min(-(-count // _BATCH), _BATCHES)
        branch = _Pass(self.mode_scaling, self.branch, batches, shapes.dtype)
        trunk = _Pass(self.point_scaling, self.trunk, batches, shapes.dtype)
        mixing = np.ascontiguousarray(self.mixing.T, shapes.dtype)
        mixed = np.empty((len(shapes), components, batches * _BATCH), shapes.dtype)
        by_batch = mixed.reshape(len(mixing), batches, _BATCH).swapaxes(0, 1)
        for start in range(0, count, batches * _BATCH):
            block = slice(start, start + batches * _BATCH)
            size = len(points[block])
            features = branch(modes[:, block].swapaxes(1, 2).reshape(rank * components, size))
            features *= trunk(points[block].T)
            np.matmul(mixing, features, out=by_batch)
            shapes[:, block] = mixed[:, :, :size].swapaxes(1, 2)


class _Pass:
    """A network on block after block of points. New memory for each would take a third longer."""

    def __init__(
        self, scaling: FloatArray, network: Network, batches: int, dtype: DTypeLike
    ) -> None:
        self._scaling, self._single = np.ascontiguousarray(scaling.T), dtype == np.float32
        layers = network.logistic if self._single else [layer.T for layer in network.layers]
        self._layers = [np.ascontiguousarray(layer, dtype) for layer in layers]
        self._inputs = np.ones((len(scaling), batches * _BATCH))
        # The last row is of ones, and stands for the next layer's bias.
        rows = [network.inputs + 1, *(len(layer) + 1 for layer in layers)]
        keys = [(depth % 2, count) for depth, count in enumerate(rows)]
        arrays = {key: np.ones((batches, key[1], _BATCH), dtype) for key in set(keys)}
        self._values = [arrays[key] for key in keys]

    @np.errstate(over="ignore")
    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(inputs, m) -> (batches, outputs + 1, `_BATCH`), whose first m columns count."""
        self._inputs[:-1, : inputs.shape[1]] = inputs
        first, scaled = self._values[0], self._scaling @ self._inputs
        first[:, :-1] = scaled.reshape(len(scaled), len(first), _BATCH).swapaxes(0, 1)
        for depth, layer in enumerate(self._layers):
            values = self._values[depth]
            if depth and self._single:
                np.exp(values, out=values)
                values += 1
                np.divide(1, values, out=values)
            elif depth:
                np.tanh(values, out=values)
            values[:, -1] = 1
            np.matmul(layer, values, out=self._values[depth + 1][:, :-1])
        self._values[-1][:, -1] = 1
        return self._values[-1]


def by_point(fields: FloatArray) -> FloatArray:
    """(K, n, C) -> (n, K * C) in double precision: everything known at each point."""
    count, points, components = fields.shape
    return np.asarray(fields.swapaxes(0, 1).reshape(points, count * components), np.float64)
