"""Which vertices the networks train on."""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import scipy.linalg

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.progress import Bar
from quadrom_vtk.rom.networks import by_point
from quadrom_vtk.training.networks.spatial_data import SpatialData
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.settings import NetworkOptions

if TYPE_CHECKING:
    from quadrom_vtk.training.networks.deeponet import DeepONetTrainer

# More vertices than this teach networks of this size nothing more.
_ENOUGH = 50_000
_LEAST = 10
_ROUNDS = 20


def candidate_vertices(count: int, options: NetworkOptions) -> IntArray:
    """Of `count` vertices, sorted, those that the user named or that a sample is drawn from."""
    wanted = options.vertices
    if wanted is not None and not isinstance(wanted, Real):
        return _named(wanted, count)
    size = max(_ENOUGH, 2 * _sample_size(count, wanted)) if wanted is not None else _ENOUGH
    if size >= count:
        return np.arange(count)
    return np.sort(np.random.default_rng(options.seed).choice(count, size, replace=False))


def train_on_sample(
    base: PodRbf,
    data: SpatialData,
    stage: DeepONetTrainer,
    steps: int,
    bar: Bar,
    options: NetworkOptions,
) -> IntArray:
    """Train the stage on the rows of `data` that the options call for, and return them."""
    size = _sample_size(base.data.snapshots.count, options.vertices)
    if (options.sampling or "adaptive") != "adaptive" or size >= len(data.vertices):
        rows = drawn_rows(base, data, options)
        stage.train(rows, steps, bar)
        return rows
    # A quarter by QR, and the rest in rounds, where the networks are furthest off.
    rows = _by_qr(data, max(size // 4, 1))
    places = np.hstack([data.trunk, data.branch])
    for goal in np.linspace(len(rows), size, _ROUNDS + 1)[1:].round().astype(int):
        stage.train(rows, steps // (2 * _ROUNDS), bar)
        rows = np.union1d(rows, _worst(stage.misfit(rows), places, rows, goal - len(rows)))
    stage.train(rows, steps - _ROUNDS * (steps // (2 * _ROUNDS)), bar)
    return rows


def drawn_rows(base: PodRbf, data: SpatialData, options: NetworkOptions) -> IntArray:
    """The rows of `data` to train on, by a rule that needs no network."""
    count, size, rule = (
        len(data.vertices),
        _sample_size(base.data.snapshots.count, options.vertices),
        options.sampling,
    )
    if size >= count:
        return np.arange(count)
    if rule not in ("uniform", "boltzmann"):
        return _by_qr(data, size)
    logs = np.zeros(count)
    if rule == "boltzmann":
        residuals = base.data.lift(base.pod.residuals(base.rank), data.vertices)
        sizes = np.linalg.norm(residuals, axis=2).mean(axis=0)
        logs = -1 / (sizes / (sizes.mean() or 1.0) + 1e-6)
    # The largest of these keys are a draw without replacement, with chances exp(logs).
    keys = logs + np.random.default_rng(options.seed).gumbel(size=count)
    return np.sort(np.argsort(keys)[-size:])


def _sample_size(count: int, fraction: object) -> int:
    if not isinstance(fraction, Real):
        return count
    if not 0 < float(fraction) <= 1:
        raise QuadROMError(f"vertices is {fraction!r}. Give a fraction such as 0.2, or indices.")
    size = round(float(fraction) * count)
    if size < min(_LEAST, count):
        raise QuadROMError(
            f"{fraction} of the {count} vertices is {size}. The networks need at least {_LEAST}."
        )
    return size


def _named(wanted: object, count: int) -> IntArray:
    given = np.asarray(wanted)
    if given.dtype == bool and given.shape == (count,):
        given = np.flatnonzero(given)
    if given.ndim != 1 or given.dtype.kind not in "iu":
        raise QuadROMError(f"vertices must be a fraction, indices, or a mask of {count} entries.")
    vertices = np.unique(given)
    if len(vertices) < min(_LEAST, count):
        raise QuadROMError(f"{len(vertices)} vertices are named. The networks need {_LEAST}.")
    if vertices[0] < 0 or vertices[-1] >= count:
        bad = vertices[0] if vertices[0] < 0 else vertices[-1]
        raise QuadROMError(f"There is no vertex {bad}. Give indices from 0 to {count - 1}.")
    return vertices


def _by_qr(data: SpatialData, size: int) -> IntArray:
    """Pivoted QR of the shapes and the inputs, repeated on the vertices that remain."""
    columns = np.hstack([by_point(data.fields), data.trunk, data.branch])
    columns /= columns.std(axis=0) + np.finfo(float).tiny
    # A large sample is picked within interleaved parts, which keeps the cost linear.
    parts = -(-size // 1000)
    chosen: list[int] = []
    for part in range(parts):
        rest = np.arange(part, len(columns), parts)
        goal = min(size * (part + 1) // parts, len(chosen) + len(rest))
        while len(chosen) < goal:
            pivots = scipy.linalg.qr(columns[rest].T, mode="r", pivoting=True)[1]
            taken = pivots[: min(columns.shape[1], goal - len(chosen))]
            chosen.extend(rest[taken])
            rest = np.delete(rest, taken)
    return np.sort(chosen)


def _worst(misfit: FloatArray, places: FloatArray, taken: IntArray, count: int) -> IntArray:
    """`count` new rows of large misfit, not all from one spot."""
    from scipy.spatial import KDTree

    order = np.argsort(-misfit, kind="stable")
    order = order[~np.isin(order, taken)]
    # The worst in each chosen vertex's neighbourhood comes first.
    nearest = KDTree(places[taken]).query(places[order[: 20 * count]])[1]
    leaders = order[np.sort(np.unique(nearest, return_index=True)[1])]
    return np.concatenate([leaders, order[~np.isin(order, leaders)]])[:count]
