"""The model of a study's shape: POD-RBF of its vertices' positions."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.watch import Corners
from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.accuracy.gaps import gaps_between, shape_error
from quadrom_vtk.rom.shape import Shape, combination
from quadrom_vtk.study.store import POINTS
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.cross_validation.folds import affordable, all_folds
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod.compression import compress
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod_rbf import fit_pod_rbf
from quadrom_vtk.training.settings import Settings

# Whatever the fields' method, the shape takes the regressor and the rank that err least.
_SETTINGS = Settings(method="auto", centre=True, log=())
_DRAWS, _MOST_CORNERS = 32, 32
# Of each fold, at most this many snapshots are compared on their own meshes.
_MOST_SCORED = 10
# The margin, in the largest gaps between a held-out run's shape and its prediction.
_MARGIN = 2


def changes_shape(study: Study) -> bool:
    """Whether some snapshot's mesh is not the study's."""
    return study.remeshed or (
        study.moves
        and not all(
            np.array_equal(study.moved_mesh(row).points, study.geometry.points)
            for row in range(len(study))
        )
    )


class Shapes:
    """A study's shapes, and their models of some runs."""

    def __init__(self, study: Study, design: Design, workers: Workers | None) -> None:
        data = compress(Snapshots(study, POINTS.field, False, workers=workers), None)
        self.study, self._design = study, design
        self._data = replace(data, snapshots=data.snapshots.local())
        self._fits: dict[bytes, Fit] = {}

    def scored(self, held: IntArray) -> IntArray:
        """The snapshots of a fold to compare. The reference's would flatter: it is not sampled."""
        study, reference = self.study, self.study.reference
        others = [row for row in held if study.names[row].split(" at time ")[0] != reference]
        rows = np.array(others) if others and study.remeshed else held
        return rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_SCORED).round().astype(int))]

    def predicted(self, held: IntArray) -> Iterator[Mesh]:
        """The mesh of each `scored` snapshot, in the shape that the runs not `held` predict."""
        fit = self._fit(held)
        values = self._data.lift(fit.directions)
        for weights in fit.weights(self._design[self.scored(held)]):
            yield replace(self.study.geometry, points=combination(weights, values))

    def model(self) -> Shape:
        """That of all the runs, with its error on some that were held out."""
        study, design = self.study, self._design
        folds = all_folds(self._data, design)
        folds = folds[: affordable(folds, design, True)]
        gaps = [
            gaps_between(mesh, study.own_mesh(row), study.remeshed)
            for held in folds
            for row, mesh in zip(self.scored(held), self.predicted(held), strict=True)
        ]
        runs = sum(design[self.scored(held)].count for held in folds)
        return replace(
            self.fitted(),
            margin=_MARGIN * max((one.largest for one in gaps), default=0.0),
            error=shape_error(gaps, runs, study.remeshed) if gaps else None,
        )

    def fitted(self) -> Shape:
        """The same, with no error measured."""
        fit = self._fit(np.zeros(0, np.int64))
        values = self._data.lift(fit.directions)
        return Shape(
            parameters=fit.base.space.varying,
            weights=fit.weight_map,
            values=values,
            watched=self._watched(fit, values),
            remeshed=self.study.remeshed,
            margin=0.0,
            error=None,
        )

    def _fit(self, held: IntArray) -> Fit:
        if held.tobytes() not in self._fits:
            rows = np.delete(np.arange(len(self._design)), held)
            self._fits[held.tobytes()] = Fit(fit_pod_rbf(self._data, self._design, rows, _SETTINGS))
        return self._fits[held.tobytes()]

    def _watched(self, fit: Fit, values: FloatArray) -> IntArray:
        """The cells that are crushed somewhere in the trained range, but sound in every run."""
        from scipy.stats import qmc

        study, corners, count = self.study, Corners(self.study.geometry), fit.base.inputs.shape[1]
        ends = list(
            itertools.product((-0.5, 0.5), repeat=count) if 2**count <= _MOST_CORNERS else ()
        )
        draws = qmc.Sobol(count, seed=0).random(2 * _DRAWS) - 0.5
        # Cells fare worst at the edges of the range.
        inputs = np.vstack([*ends, draws[:_DRAWS], np.clip(3 * draws[_DRAWS:], -0.5, 0.5)])
        cells = corners.crushed(combination(weights, values) for weights in fit.weight_map(inputs))
        if study.remeshed or not len(cells):
            return cells
        own = (study.moved_mesh(row).points for row in self._design.thinned(4 * _DRAWS))
        return np.setdiff1d(cells, corners.crushed(own, 0.01))
