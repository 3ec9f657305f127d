"""Where sensors would tell a model's states apart best."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from quadrom_vtk.analysis.box import spread_out
from quadrom_vtk.analysis.sensors import Sensors, States
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.measures import centroids
from quadrom_vtk.geometry.mesh import FACES, VERTICES
from quadrom_vtk.geometry.sites import sites_of, sites_on
from quadrom_vtk.rom.model import ReducedModel

_CANDIDATES, _STATES, _COSTLY_STATES = 3000, 64, 32
# Sensors keep this share of the candidates' extent apart: neighbours would share their errors.
_APART = 0.05


def place_sensors(
    model: ReducedModel,
    field: str | None,
    count: int,
    noise: float | None,
    among: Any,
    held: Mapping[str, float] | None,
) -> FloatArray:
    """The arguments are `Model.place_sensors`'s. docs/method.md has the measure."""
    part, states = model.field(field), States(model, held)
    if not (isinstance(count, Integral) and count > 0):
        raise QuadROMError(f"The number of sensors is {count!r}. Give a whole number from 1 up.")
    if not (noise is None or (isinstance(noise, Real) and 0 < noise < np.inf)):
        raise QuadROMError(f"The noise is {noise!r}. Give a positive number, in the field's units.")
    points = _candidates(model, among)
    sensors = Sensors(states, part, points, "nan")
    units = spread_out(len(states), _COSTLY_STATES if sensors.costly else _STATES)
    values, doubts = sensors(units), sensors.deviations(units[:3]) ** 2
    usable = np.isfinite(values).all(axis=(0, 2)) & np.isfinite(doubts).all(axis=(0, 2))
    if not usable.any():
        raise QuadROMError("No place for a sensor lies inside the domain. Check their units.")
    points, values = points[usable], values[:, usable]
    noise = noise or 0.01 * np.linalg.norm(values, axis=2).max(axis=1).mean() or 1.0
    values = values / np.sqrt(noise**2 + doubts.mean(axis=0)[usable])
    first, second = np.triu_indices(len(units), 1)
    gaps = np.abs(units[first] - units[second])
    if states.phased:
        gaps[:, -1] = np.minimum(gaps[:, -1], 1 - gaps[:, -1])
    told = np.array(
        [((values[a] - values[b]) ** 2).sum(axis=1) for a, b in zip(first, second, strict=True)]
    )
    return points[_greedy(points, told, (gaps**2).sum(axis=1), count)]


def _greedy(points: FloatArray, told: FloatArray, stakes: FloatArray, count: int) -> list[int]:
    """`told` (pairs, places) is how well each place tells the two states of a pair apart."""
    if count > len(points):
        raise QuadROMError(f"There are only {len(points)} places for sensors. Ask for fewer.")
    chosen: list[int] = []
    known, nearest = np.ones(len(told)), np.full(len(points), np.inf)
    room = _APART * np.linalg.norm(np.ptp(points, axis=0))
    for _ in range(count):
        confusion = stakes @ (1 / (known[:, None] + told))
        confusion[nearest < min(room, nearest.max())] = np.inf
        chosen.append(int(confusion.argmin()))
        known += told[:, chosen[-1]]
        nearest = np.minimum(nearest, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return chosen


def _candidates(model: ReducedModel, among: Any) -> FloatArray:
    mesh = model.geometry
    if isinstance(among, str):
        points = sites_on(mesh, FACES, among).centroids
    elif among is not None:
        points = sites_of(among, VERTICES, False).points
    else:
        points = centroids(mesh) if len(mesh.cell_types) else mesh.points
    rows = np.random.default_rng(0).permutation(len(points))[:_CANDIDATES]
    return points[np.sort(rows)]
