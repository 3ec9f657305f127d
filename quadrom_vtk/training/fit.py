"""A model of some runs, still in compressed coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.correction import Correction
from quadrom_vtk.rom.networks import DeepONet
from quadrom_vtk.rom.weights import WeightMap
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod_rbf import PodRbf


@dataclass(frozen=True, eq=False)
class Fit:
    """POD-RBF and its correction, whose shapes are `shapes` (K, m) or come from `network`.

    `shapes_left_out` gives the shapes' weights (M, K) for each snapshot without its run.
    """

    base: PodRbf
    method: str = "pod"
    correction: Correction | None = None
    shapes: FloatArray | None = None
    network: DeepONet | None = None
    shapes_left_out: Callable[[], FloatArray] | None = None
    vertices: IntArray | None = None

    @property
    def weight_map(self) -> WeightMap:
        return WeightMap(self.base.regressor, self.correction)

    @property
    def directions(self) -> FloatArray:
        """The coordinates of the fields that are stored at the vertices."""
        modes = self.base.modes
        return modes if self.shapes is None or self.network else np.vstack([modes, self.shapes])

    @property
    def size(self) -> int:
        snapshots = self.base.data.snapshots
        stored = len(self.directions) * len(snapshots.points) * snapshots.components
        return stored + self.weight_map.size + (self.network.size if self.network else 0)

    def weights(self, design: Design) -> FloatArray:
        """The weights of the modes and shapes that predict the snapshots of `design`."""
        return self.weight_map(design.inputs(self.base.space))

    def left_out_weights(self) -> FloatArray:
        """The same for each of its own snapshots, as if that run had not been seen."""
        extra = [self.shapes_left_out()] if self.shapes_left_out else []
        return np.hstack([self.base.left_out, *extra])
