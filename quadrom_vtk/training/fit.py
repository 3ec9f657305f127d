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
    """POD-RBF and its correction, whose `shapes` (K, m) a `network` replaces at the vertices.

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
        return WeightMap(self.base.regressor, self.correction, self.base.centred)

    @property
    def directions(self) -> FloatArray:
        """The coordinates of the fields that are stored at the vertices."""
        base = self.base
        parts = [base.pod.mean, base.modes, None if self.network else self.shapes]
        return np.vstack([part for part in parts if part is not None])

    @property
    def recipes(self) -> FloatArray:
        """Every field of the basis as a combination of the study's snapshots: (K, M).

        The same combinations of the cells' or the faces' values are the basis there.
        """
        base = self.base
        own = base.pod.recipes(
            np.vstack([base.modes, *([] if self.shapes is None else [self.shapes])])
        )
        recipes = np.zeros((base.centred + len(own), len(base.data.coordinates)))
        recipes[: int(base.centred), base.rows] = 1 / len(base.rows)
        recipes[int(base.centred) :, base.rows] = own
        return recipes

    @property
    def size(self) -> int:
        snapshots = self.base.data.snapshots
        stored = len(self.directions) * snapshots.count * snapshots.components
        return stored + self.weight_map.size + (self.network.size if self.network else 0)

    def weights(self, design: Design) -> FloatArray:
        """The weights of the modes and shapes that predict the snapshots of `design`."""
        return self.weight_map(design.inputs(self.base.space))

    def left_out_weights(self, coefficients: FloatArray | None = None) -> FloatArray:
        """The same for each of its own snapshots, as if that run had not been seen.

        `coefficients` take the place of those that are predicted without the run.
        """
        base, extra = self.base, [self.shapes_left_out()] if self.shapes_left_out else []
        modes = base.left_out if coefficients is None else coefficients
        return np.hstack([np.ones((len(modes), int(base.centred))), modes, *extra])
