"""The trained networks, evaluated with numpy alone."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.schema import expect

# So few points make a product too small for BLAS to start threads, which would hinder our own.
_BATCH = 128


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

    def __call__(
        self, points: FloatArray, modes: FloatArray, dtype: type[np.floating] = np.float64
    ) -> FloatArray:
        """Points (n, 3) and the modes there (rank, n, C) -> shapes (shapes, n, C)."""
        count, components = modes.shape[1:]
        features = _through(self.branch, affine(by_point(modes), self.mode_scaling), dtype)
        features *= _through(self.trunk, affine(points, self.point_scaling), dtype)
        shapes = self.mixing.T.astype(dtype) @ features
        shapes = shapes.swapaxes(0, 1).reshape(len(self.mixing.T), -1)[:, :count]
        return shapes.reshape(len(shapes) // components, components, count).swapaxes(1, 2)


@np.errstate(over="ignore")
def _through(network: Network, inputs: FloatArray, dtype: type[np.floating]) -> FloatArray:
    """(n, inputs) -> (batches, outputs + 1, `_BATCH`), with zeros to fill the last batch.

    The last row is of ones, and stands for the next layer's bias.
    """
    padded = np.zeros((-(-len(inputs) // _BATCH) * _BATCH, inputs.shape[1] + 1), dtype)
    padded[: len(inputs), :-1] = inputs
    values = padded.reshape(-1, _BATCH, padded.shape[1]).swapaxes(1, 2)
    single = dtype == np.float32
    for depth, layer in enumerate(network.logistic if single else [a.T for a in network.layers]):
        if depth and not single:
            np.tanh(values, out=values)
        elif depth:
            np.exp(values, out=values)
            values += 1
            np.divide(1, values, out=values)
        values[:, -1] = 1
        result = np.empty((len(values), len(layer) + 1, _BATCH), dtype)
        np.matmul(layer.astype(dtype), values, out=result[:, :-1])
        result[:, -1], values = 1, result
    return values


def by_point(fields: FloatArray) -> FloatArray:
    """(K, n, C) -> (n, K * C) in double precision: everything known at each point."""
    count, points, components = fields.shape
    return np.asarray(fields.swapaxes(0, 1).reshape(points, count * components), np.float64)
