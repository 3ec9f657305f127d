"""What the spatial networks learn from: standardised inputs and targets at some vertices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.axes import spanning_axes
from quadrom_vtk.rom.networks import affine, by_point
from quadrom_vtk.training.pod.compression import Compressed


@dataclass(frozen=True, eq=False)
class SpatialData:
    """Rows for n `vertices`: the branch's and the trunk's inputs, and `fields` (K, n, C) to fit.

    The scalings made the inputs, and `volumes` (n,) weight the rows.
    """

    vertices: IntArray
    branch: FloatArray
    trunk: FloatArray
    fields: FloatArray
    volumes: FloatArray
    mode_scaling: FloatArray
    point_scaling: FloatArray


def spatial_data(
    data: Compressed, modes: FloatArray, fields: FloatArray, vertices: IntArray
) -> SpatialData:
    """`modes` (rank, m) and `fields` (K, m), in compressed coordinates, at sorted `vertices`."""
    snapshots = data.snapshots
    values, targets = np.split(data.lift(np.vstack([modes, fields]), vertices), [len(modes)])
    axes = spanning_axes(snapshots.study.geometry)
    axes = axes if len(axes) else np.eye(3)
    along = _standardiser(snapshots.points[vertices] @ axes.T)
    point_scaling = np.vstack([axes.T @ along[:-1], along[-1:]])
    mode_scaling = _standardiser(by_point(values))
    return SpatialData(
        vertices,
        affine(by_point(values), mode_scaling),
        affine(snapshots.points[vertices], point_scaling),
        targets,
        np.ones(len(vertices)) if snapshots.volumes is None else snapshots.volumes[vertices],
        mode_scaling,
        point_scaling,
    )


def _standardiser(columns: FloatArray) -> FloatArray:
    """The layer that gives each column mean 0 and deviation 1, and drops those of mere noise."""
    mean, spread = columns.mean(axis=0), columns.std(axis=0)
    varies = spread > np.maximum(1e-12 * np.abs(mean), 1e-9 * spread.max())
    varies[spread.argmax()] = True
    scale = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-12 * np.abs(mean))
    return np.vstack([np.diag(scale), -mean * scale])[:, varies]
