"""The trained networks, evaluated with numpy alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.checks import expect_shape
from quadrom_vtk.schema import expect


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
        features = self.branch(affine(by_point(modes), self.mode_scaling).astype(dtype))
        features *= self.trunk(affine(points, self.point_scaling).astype(dtype))
        shapes = self.mixing.shape[1] // components
        return affine(features, self.mixing).reshape(count, shapes, components).swapaxes(0, 1)


def by_point(fields: FloatArray) -> FloatArray:
    """(K, n, C) -> (n, K * C) in double precision: everything known at each point."""
    count, points, components = fields.shape
    return np.asarray(fields.swapaxes(0, 1).reshape(points, count * components), np.float64)
