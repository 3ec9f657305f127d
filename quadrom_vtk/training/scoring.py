"""How far a fit's predictions are from a study's snapshots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES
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

    def directions(self, fit: Fit) -> FloatArray:
        """The coordinates of the fit's stored basis at this location."""
        return fit.directions if self._at_vertices else fit.recipes @ self.data.coordinates

    def recipes(self, fit: Fit) -> FloatArray:
        """The combinations of the snapshots that give that basis."""
        return self.data.recipes(fit.directions) if self._at_vertices else fit.recipes

    @property
    def _at_vertices(self) -> bool:
        return self.data.snapshots.at == VERTICES

    @cached_property
    def norms(self) -> FloatArray:
        """The denominators of the relative errors: (M,)."""
        return norms_of(self.data.coordinates)[0]

    def errors(self, fit: Fit, rows: IntArray, weights: FloatArray) -> FloatArray:
        """The relative errors with which `weights` give the study's snapshots `rows`."""
        data = self.data
        if fit.network is None or not self._at_vertices:
            squares = ((data.coordinates[rows] - weights @ self.directions(fit)) ** 2).sum(axis=1)
        else:
            squares = sum(part for _, part in self.map_misfit(_total, fit, rows, weights))
        return np.maximum(np.sqrt(squares) / self.norms[rows], data.resolution)

    def fields(self, fit: Fit, weights: FloatArray) -> FloatArray:
        """What some `weights` give, on the study's mesh: (sets, n, C)."""
        snapshots, recipes = self.data.snapshots, self.recipes(fit)
        if fit.network is None or not self._at_vertices:
            return snapshots.combine(weights @ recipes)
        return combined(
            basis_at(snapshots.points, snapshots.combine(recipes), fit.network), weights
        )

    def map_misfit(
        self,
        function: Callable[..., Any],
        fit: Fit,
        rows: IntArray,
        weights: FloatArray,
        *extra: Any,
        basis: FloatArray | None = None,
    ) -> Any:
        """Each block of places, with ``function(misfit (rows, n, C), scale, *extra)``.

        `basis` is the fit's, if it has been made already.
        """
        snapshots, network = self.data.snapshots, fit.network if self._at_vertices else None
        shared = (function, self.recipes(fit), network, rows, weights)
        points = snapshots.points if network else snapshots.points[:0]
        known = None if snapshots.workers else basis  # Workers had better make their own.
        return snapshots.map(
            _misfit,
            lambda block: (
                *shared, None if known is None else known[:, block], points[block],
                snapshots.scale(block), *extra,
            ),
        )  # fmt: skip


def _misfit(
    values: FloatArray,
    function: Callable[..., Any],
    recipes: FloatArray,
    network: DeepONet | None,
    rows: IntArray,
    weights: FloatArray,
    stored: FloatArray | None,
    points: FloatArray,
    *extra: Any,
) -> Any:
    basis = basis_at(points, combined(values, recipes) if stored is None else stored, network)
    misfit = combined(basis, weights)
    misfit -= values[rows]
    return function(misfit, *extra)


def _total(misfit: FloatArray, scale: FloatArray | None) -> FloatArray:
    return squared_norms(misfit if scale is None else misfit * scale)
