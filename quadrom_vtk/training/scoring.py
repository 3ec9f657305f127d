"""How far a fit's predictions are from a study's snapshots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.rom.accuracy.scoring import squared_norms
from quadrom_vtk.rom.field import basis_at
from quadrom_vtk.rom.networks import DeepONet
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod.compression import Compressed, norms_of
from quadrom_vtk.training.pod.snapshots import combined


@dataclass(frozen=True, eq=False)
class Scorer:
    """Measures any fit against the snapshots `data`. Cross-validation knows no other measure."""

    data: Compressed

    def errors(self, fit: Fit, rows: IntArray, weights: FloatArray) -> FloatArray:
        """The relative errors with which `weights` give the study's snapshots `rows`."""
        data = self.data
        if fit.network is None:
            squares = ((data.coordinates[rows] - weights @ fit.directions) ** 2).sum(axis=1)
        else:
            squares = sum(part for _, part in self.map_misfit(_total, fit, rows, weights))
        return np.maximum(np.sqrt(squares) / norms_of(data.coordinates)[0][rows], data.resolution)

    def map_misfit(
        self,
        function: Callable[..., FloatArray],
        fit: Fit,
        rows: IntArray,
        weights: FloatArray,
        *extra: Any,
    ) -> Any:
        """Each block of vertices, with ``function(misfit (rows, n, C), scale, *extra)``."""
        snapshots = self.data.snapshots
        shared = (function, self.data.recipes(fit.directions), fit.network, rows, weights)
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
