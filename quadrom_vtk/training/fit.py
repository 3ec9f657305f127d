"""A model of some runs, still in compressed coordinates, and its errors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.scoring import squared_norms
from quadrom_vtk.rom.correction import Correction
from quadrom_vtk.rom.field import Dynamics, basis_at
from quadrom_vtk.rom.networks import DeepONet
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import norms_of
from quadrom_vtk.training.pod.snapshots import combined
from quadrom_vtk.training.pod_rbf import PodRbf


@dataclass(frozen=True, eq=False)
class Fit:
    """A reduction and its correction, whose shapes are `shapes` (K, m) or come from `network`.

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
    def dynamics(self) -> Dynamics:
        return Dynamics(self.base.regressor, self.correction)

    @property
    def directions(self) -> FloatArray:
        """The coordinates of the fields that are stored at the vertices."""
        modes = self.base.modes
        return modes if self.shapes is None else np.vstack([modes, self.shapes])

    @property
    def size(self) -> int:
        snapshots = self.base.data.snapshots
        stored = len(self.directions) * len(snapshots.points) * snapshots.components
        return stored + self.dynamics.size + (self.network.size if self.network else 0)

    def weights(self, runs: Design) -> FloatArray:
        """The weights of the modes and shapes that predict `runs`."""
        return self.dynamics(runs.inputs(self.base.space))

    def left_out_weights(self) -> FloatArray:
        """The same for each of its own snapshots, as if that run had not been seen."""
        extra = [self.shapes_left_out()] if self.shapes_left_out else []
        return np.hstack([self.base.left_out, *extra])

    def errors(self, rows: IntArray, weights: FloatArray) -> FloatArray:
        """The relative errors with which `weights` give the study's snapshots `rows`."""
        data = self.base.data
        if self.network is None:
            squares = ((data.coordinates[rows] - weights @ self.directions) ** 2).sum(axis=1)
        else:
            squares = sum(part for _, part in self.map_misfit(_total, rows, weights))
        return np.maximum(np.sqrt(squares) / norms_of(data.coordinates)[0][rows], data.resolution)

    def map_misfit(
        self, function: Callable[..., FloatArray], rows: IntArray, weights: FloatArray, *extra: Any
    ) -> Any:
        """Each block of vertices, with ``function(misfit (rows, n, C), scale, *extra)``."""
        snapshots = self.base.data.snapshots
        shared = (function, self.base.data.recipes(self.directions), self.network, rows, weights)
        return snapshots.map(
            _misfit,
            lambda block: (*shared, snapshots.points[block], snapshots.scale(block), *extra),
        )


def _misfit(
    values: FloatArray,
    function: Callable[..., FloatArray],
    recipes: FloatArray,
    network: DeepONet | None,
    rows: IntArray,
    weights: FloatArray,
    points: FloatArray,
    *extra: Any,
) -> FloatArray:
    basis = basis_at(points, combined(values, recipes), network)
    misfit = combined(basis, weights)
    misfit -= values[rows]
    return function(misfit, *extra)


def _total(misfit: FloatArray, scale: FloatArray | None) -> FloatArray:
    return squared_norms(misfit if scale is None else misfit * scale)
