"""Gradients in the cells, by least squares over each one's neighbours."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.transfer.locate.boxes import chunks

# A direction in which a cell's neighbours spread less than this, squared, has no slope.
_FLAT = 1e-4


class CellGradients:
    """For values at `centres` (m, 3). `pairs` (2, any) has a cell and one of its neighbours."""

    def __init__(self, centres: FloatArray, pairs: IntArray) -> None:
        total = len(centres)
        here, there = np.divmod(np.unique(pairs[0].astype(np.int64) * total + pairs[1]), total)
        starts = np.searchsorted(here, np.arange(total + 1))
        counts = np.diff(starts)
        self._stencils: list[tuple[IntArray, IntArray, FloatArray]] = []
        for count in np.unique(counts[counts > 0]).tolist():
            alike = np.flatnonzero(counts == count)
            for part in chunks(len(alike)):
                cells = alike[part]
                others = there[starts[cells, None] + np.arange(count)]
                steps = centres[others] - centres[cells, None]
                squares = (steps**2).sum(axis=2, keepdims=True) + np.finfo(float).tiny
                weighted = (steps / squares).swapaxes(1, 2)
                weights = np.linalg.pinv(weighted @ steps, _FLAT, hermitian=True) @ weighted
                self._stencils.append((cells, others, weights))

    def of(self, values: FloatArray) -> FloatArray:
        """(m, K) -> (m, 3, K), exact for linear fields. Zero where there is no neighbour."""
        gradients = np.zeros((len(values), 3, values.shape[1]))
        for cells, others, weights in self._stencils:
            gradients[cells] = weights @ (values[others] - values[cells, None])
        return gradients
