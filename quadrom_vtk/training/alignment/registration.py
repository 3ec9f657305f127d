"""Learning the displacement from some of a study's snapshots."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.core import Core
from quadrom_vtk.geometry.nodes import extend
from quadrom_vtk.geometry.simplices import Simplices, determinants
from quadrom_vtk.training.alignment.bumps import Bumps
from quadrom_vtk.training.alignment.images import Grid, pyramid, sampled
from quadrom_vtk.training.alignment.objective import Objective, Sample
from quadrom_vtk.training.alignment.polynomials import Terms, unexplained
from quadrom_vtk.training.alignment.walls import Walls
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.snapshots import Snapshots

_MOST_SNAPSHOTS, _MOST_CHANNELS = 48, 3
# Of so many simplices, some are drawn: this share of them evenly, and the rest at the fronts.
_CANDIDATES, _DRAWN, _EVENLY = 30_000, 1500, 0.3
_BLURRED_STEPS, _SHARP_STEPS, _HASTE = 50, 80, 0.15
# A snapshot weighs no more than one with this share of the usual variation.
_FAINTEST = 0.2
# A simplex under this share of its size joins the sample, for so many more descents. If some are
# then still so, the whole displacement is cut down.
_CRUSHED, _ROUNDS, _MOST_ADDED = 0.03, 3, 300


@dataclass(frozen=True, eq=False)
class Displacement:
    """The core's vertices go to ``local + terms(inputs) @ fields``, and back to the `walls`."""

    local: FloatArray
    terms: Terms
    fields: FloatArray
    walls: Walls

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """For one set of scaled parameters (d,): (N, space)."""
        return self.walls.returned(
            self.local + np.tensordot(self.terms(inputs[None])[0], self.fields, 1)
        )


class Registration:
    """All that the displacements of different folds share, none of which is learnt."""

    def __init__(self, fields: Sequence[Snapshots], design: Design, core: Core) -> None:
        self._core, self.inputs = core, design.inputs(design.space())
        self._rows, self._components = (
            design.thinned(_MOST_SNAPSHOTS),
            [f.components for f in fields],
        )
        origin = np.median(core.mesh.points, axis=0)
        self._local = (core.mesh.points - origin) @ core.axes.T
        self._simplices = _sound(Simplices.of(core.mesh), core)
        self._nodes = extend(self._local, self._simplices.blends)
        order = np.random.default_rng(0).permutation(len(self._simplices.cells))
        self._candidates = np.sort(order[:_CANDIDATES])
        cells = self._nodes[self._simplices.corners[self._candidates]]
        bounds = np.array([self._local.min(axis=0), self._local.max(axis=0)])
        self._grid = Grid(cells, bounds, len(self._rows) * sum(self._components))
        self._levels = pyramid(fields, self._rows, core, origin, self._grid)
        self._centres = self._places(cells.mean(axis=1))
        self._walls = Walls(fields[0].study.geometry, core)
        self._freedom = extend(self._walls.freedom(), self._simplices.blends)

    # numpy and scipy each have threads of their own, which fight over products as small as these.
    @threadpool_limits.wrap(1)
    def learn(self, held: IntArray) -> Displacement:
        """From the snapshots that are not `held`."""
        objective, coefficients, terms, bumps, rows = self._descent(held, 1)
        probes = np.vstack([self.inputs[np.setdiff1d(self._rows, held)], self._ends])
        for left in reversed(range(_ROUNDS + 1)):
            fields = self._fields(coefficients, bumps)
            found = Displacement(self._core.local, terms, fields, self._walls)
            if not len(crushed := self._crushed(found, probes)):
                return found
            if left:
                rows = np.append(rows, crushed[:: -(-len(crushed) // _MOST_ADDED)])
                weights = np.pad(objective.sample.weights, (0, len(rows)))[: len(rows)]
                objective = replace(objective, sample=self._sample(rows, weights, bumps))
                coefficients = objective.descended(coefficients, _BLURRED_STEPS)
        while len(self._crushed(found, probes)):
            found = replace(found, fields=0.9 * found.fields)
        return found

    @threadpool_limits.wrap(1)
    def glimpse(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """Some rows, and their values (M, n) at a few places, before and after a hasty descent."""
        objective, coefficients, *_ = self._descent(np.zeros(0, np.int64), _HASTE)
        before, after = (objective.features(c) for c in (0 * coefficients, coefficients))
        return self._rows, before, after

    def _descent(
        self, held: IntArray, effort: float
    ) -> tuple[Objective, FloatArray, Terms, Bumps, IntArray]:
        """The last objective, its best coefficients, their bases, and the simplices drawn."""
        own = np.flatnonzero(~np.isin(self._rows, held))
        inputs = self.inputs[self._rows[own]]
        terms, (mixing, rest, activity) = Terms.over(inputs), self._survey(own, inputs)
        drawn, weights = _draw(activity, effort**0.5 * _DRAWN)
        active = self._centres[activity >= 0.3 * activity.mean()]
        bumps = Bumps(self._centres, active, self._core.dimension, effort**0.5)
        rows, table = self._candidates[drawn], terms(np.vstack([inputs, self._ends]))
        sample, table = self._sample(rows, weights, bumps), table.astype(np.float32)
        coefficients: FloatArray = np.zeros((len(self._core.axes), table.shape[1], len(bumps)))
        for level in reversed(range(len(self._levels))):
            images = np.tensordot(mixing, self._levels[level][:, own], 1)
            objective = Objective(sample, self._grid, images, level, table, terms.degrees, rest)
            steps = int(effort * (_BLURRED_STEPS if level else _SHARP_STEPS))
            coefficients = objective.descended(coefficients, steps)
        return objective, coefficients, terms, bumps, rows

    @cached_property
    def _ends(self) -> FloatArray:
        """The corners of the parameters' range, or for many parameters its outermost runs."""
        count = self.inputs.shape[1]
        if count <= 3:
            return np.array(list(itertools.product((-0.5, 0.5), repeat=count)))
        return self.inputs[np.argsort(-np.linalg.norm(self.inputs, axis=1))[:8]]

    def _places(self, points: FloatArray) -> FloatArray:
        return self._grid.indices(points.T)[0].T

    def _survey(self, own: IntArray, inputs: FloatArray) -> tuple[FloatArray, ...]:
        """A few mixtures (C, components) that show the fronts, `rest`, and each candidate's part.

        The fields count alike, whatever their units, and so do the snapshots.
        """
        level = min(1, len(self._levels) - 1)
        places = (self._centres.T[:, None] * 0.5**level).astype(np.float32).repeat(len(own), 1)
        values = sampled(self._levels[level][:, own], places)[0].astype(np.float64)
        fields = np.repeat(np.arange(len(self._components)), self._components)
        spreads = np.sqrt(np.bincount(fields, values.var(axis=(1, 2))))[fields]
        scales = 1 / np.where(spreads > 0, spreads, np.inf)
        values *= scales[:, None, None]
        sizes = np.sqrt(values.var(axis=2).sum(axis=0)) + 1e-30
        rest = unexplained(inputs, 1 / np.maximum(sizes / sizes.mean(), _FAINTEST))
        left = rest @ values
        energies, vectors = np.linalg.eigh(np.einsum("cmn,dmn->cd", left, left))
        kept = np.flatnonzero(energies >= 0.01 * energies[-1])[-_MOST_CHANNELS:]
        mixing, activity = vectors.T[kept] * scales, np.sqrt((left**2).sum(axis=(0, 1)))
        return mixing.astype(np.float32), rest.astype(np.float32), activity

    def _sample(self, rows: IntArray, weights: FloatArray, bumps: Bumps) -> Sample:
        corners = self._simplices.corners[rows].T
        points, freedom = self._nodes[corners], self._freedom[corners]
        return Sample(
            np.ascontiguousarray(np.moveaxis(points, 2, 0), np.float32),
            weights,
            np.ascontiguousarray(freedom.transpose(2, 3, 0, 1), np.float32),
            bumps(self._places(points.reshape(corners.size, -1))),
            (self._grid.rates(bumps.centres.T) / bumps.widths) ** 2,
        )

    def _fields(self, coefficients: FloatArray, bumps: Bumps) -> FloatArray:
        """(T, N, space)."""
        parts = np.array_split(self._local, len(self._local) // 20_000 + 1)
        raw = np.dstack([coefficients @ bumps(self._places(part)) for part in parts])
        return np.einsum("nab,btn->tna", self._freedom[: len(self._local)], raw)

    def _crushed(self, displacement: Displacement, probes: FloatArray) -> IntArray:
        """The simplices that are so at the outermost of some parameters."""
        probes = np.unique(probes, axis=0)
        found = np.zeros(len(self._simplices.cells), bool)
        for inputs in probes[np.argsort(-np.linalg.norm(probes, axis=1))[:16]]:
            found |= self._overlaps(displacement(inputs)) < _CRUSHED * self._sizes
        return np.flatnonzero(found)

    @cached_property
    def _sizes(self) -> FloatArray:
        return self._overlaps(self._local)

    def _overlaps(self, points: FloatArray) -> FloatArray:
        """Each simplex's signed size with the vertices there, times its own."""
        pairs = zip(self._simplices.edges(points), self._simplices.edges(self._local), strict=True)
        if self._core.is_hollow:
            return np.concatenate([determinants(a @ b.swapaxes(1, 2)) for (_, a), (_, b) in pairs])
        return np.concatenate([determinants(a) * determinants(b) for (_, a), (_, b) in pairs])


def _sound(simplices: Simplices, core: Core) -> Simplices:
    """Those that have a size."""
    if not core.is_hollow:
        return simplices.sound(core.local)
    edges = np.concatenate([own for _, own in simplices.edges(core.local)])
    squares = determinants(edges @ edges.swapaxes(1, 2))
    return simplices[np.flatnonzero(squares > 1e-8 * (edges**2).sum(axis=2).prod(axis=1))]


def _draw(activity: FloatArray, count: float) -> tuple[IntArray, FloatArray]:
    """About so many candidates, and the weights with which they stand for all."""
    chances = _EVENLY / len(activity) + (1 - _EVENLY) * activity / (activity.sum() or 1.0)
    chances = np.minimum(chances / chances.sum() * count, 1)
    drawn = np.flatnonzero(np.random.default_rng(0).random(len(chances)) < chances)
    return drawn, 1 / chances[drawn] / len(chances)
