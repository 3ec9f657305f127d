"""What the registration minimises, on a sample of the cells, and its descent."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.optimize import minimize

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.simplices import cofactors, determinants
from quadrom_vtk.training.alignment.images import Grid, sampled

# Beside the logarithm of the unexplained share of the snapshots, the cells' strain and the
# logarithm of their size count once, and the bumps' steepness by this much.
_BEND = 0.03
# Strain and steepness count this many times more for each degree in the parameters, and that again
# for each halving of the images, which would lead the higher degrees astray.
_GROWTH = 4.0
# A cell that shrinks under this share of its size is pushed back with this weight.
_LEAST, _BARRIER = 0.08, 2e3
# An unexplained share under this is the grid's doing.
_FLOOR = 1e-6


@dataclass(frozen=True, eq=False)
class Sample:
    """Simplices with k corners at `points` (space, k, n). `weights` (n,) undo their drawing.

    A displacement is ``freedom (space, space, k, n)`` times a sum of `bumps` (G, k n). `steepness`
    (space, G) is the square of the slope that a unit of each has, on the grid.
    """

    points: FloatArray
    weights: FloatArray
    freedom: FloatArray
    bumps: FloatArray
    steepness: FloatArray

    @cached_property
    def _frames(self) -> tuple[FloatArray, FloatArray]:
        """Axes in each simplex (d, space, n), and what differentiates along them (d, k, n)."""
        edges = (self.points[:, 1:] - self.points[:, :1]).astype(np.float64).transpose(2, 0, 1)
        axes, upper = np.linalg.qr(edges)
        if edges.shape[1] == edges.shape[2]:
            axes, upper = np.broadcast_to(np.eye(edges.shape[1]), edges.shape), edges
        inverse = np.linalg.inv(upper)
        slopes = np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1)
        return _single(axes.transpose(2, 1, 0)), _single(slopes.transpose(2, 1, 0))

    def moves(self, coefficients: FloatArray) -> FloatArray:
        """(space, T, G) -> (space, T, k, n)."""
        raw = _single(coefficients).reshape(-1, len(self.bumps)) @ self.bumps
        raw = raw.reshape(*coefficients.shape[:2], *self.points.shape[1:])
        return np.einsum("abkn,btkn->atkn", self.freedom, raw)

    def back(self, forces: FloatArray) -> FloatArray:
        """The transpose of `moves`."""
        raw = np.einsum("abkn,atkn->btkn", self.freedom, forces)
        return (raw.reshape(-1, self.bumps.shape[1]) @ self.bumps.T).reshape(*raw.shape[:2], -1)

    def strain(
        self, moves: FloatArray, terms: FloatArray, firmness: FloatArray
    ) -> tuple[float, FloatArray]:
        """The penalty on the `moves`, combined by each row of `terms`, and its derivative.

        `firmness` (T,) weights the strain of each term.
        """
        axes, slopes = self._frames
        gradients = np.einsum("dkn,atkn->datn", slopes, moves)
        within = terms @ np.einsum("ean,datn->detn", axes, gradients)
        maps = within.reshape(len(axes), len(axes), -1).transpose(2, 0, 1)
        maps = maps + np.eye(len(axes), dtype=np.float32)
        sizes = determinants(maps)
        kept = np.maximum(sizes, _LEAST)
        logs, lack = np.log(kept), kept - sizes
        rates = 2 * (logs / kept * (lack == 0) - _BARRIER * lack) / len(sizes)
        pulls = _single(cofactors(maps) * rates[:, None, None]).transpose(1, 2, 0)
        pulls = np.einsum("ean,detn->datn", axes, terms.T @ pulls.reshape(within.shape))
        # The terms are orthonormal, so this is the mean over the runs.
        stresses = gradients * _single(firmness[:, None] / len(self.weights))
        cost = _mean(logs**2 + _BARRIER * lack**2) + _total(stresses * gradients)
        return cost, np.einsum("dkn,datn->atkn", slopes, pulls + 2 * stresses)

    @cached_property
    def stiffness(self) -> FloatArray:
        """(space G, space G) about the second derivative of that penalty, for one term."""
        bumps, total = self.bumps.reshape(-1, *self.points.shape[1:]), 0
        for slopes in self._frames[1]:
            for freedom in self.freedom:
                rows = np.vstack([np.einsum("kn,gkn->gn", own * slopes, bumps) for own in freedom])
                total = total + rows @ rows.T
        return 2 / len(self.weights) * np.asarray(total, np.float64)


@dataclass(frozen=True, eq=False)
class Objective:
    """For `images` (C, M, ...) that have been halved `level` times from the `grid`.

    `terms` has the displacement's polynomial at their M parameters, and then at others where the
    cells must be sound too. `degrees` are its terms', and `rest` (M, M) gives the images'
    unexplained part.
    """

    sample: Sample
    grid: Grid
    images: FloatArray
    level: int
    terms: FloatArray
    degrees: IntArray
    rest: FloatArray

    def seen(self, moves: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The images at the moved corners (C, M, k n), and their slopes (space, C, M, k n)."""
        space, count = len(moves), len(self.rest)
        points = self.terms[:count] @ moves.reshape(*moves.shape[:2], -1)
        places, rates = self.grid.indices(points + self.sample.points.reshape(space, 1, -1))
        values, slopes = sampled(self.images, places * 0.5**self.level)
        return values, slopes * (rates * 0.5**self.level)[:, None]

    def features(self, coefficients: FloatArray) -> FloatArray:
        """(M, C k n) the images at the moved corners, weighted to stand for the whole mesh."""
        values = self.seen(self.sample.moves(coefficients))[0] * np.sqrt(self._weights)
        return values.swapaxes(0, 1).reshape(len(self.rest), -1).astype(np.float64)

    def __call__(self, coefficients: FloatArray) -> tuple[float, FloatArray]:
        moves = self.sample.moves(coefficients)
        values, slopes = self.seen(moves)
        weighted, misfit = self._misfit(values)
        forces = self.terms[: len(self.rest)].T @ np.einsum("cmn,acmn->amn", weighted, slopes)
        strain, pulls = self.sample.strain(moves, self.terms, self._firmness)
        forces = self.sample.back(forces.reshape(moves.shape) * (2 / misfit) + pulls)
        bends = _BEND * self.sample.steepness[:, None] * self._firmness[:, None] * coefficients
        return float(np.log(misfit)) + strain + _total(bends * coefficients), forces + 2 * bends

    def descended(self, start: FloatArray, steps: int) -> FloatArray:
        """L-BFGS from the coefficients `start`, in units that Gauss and Newton's matrix gives."""
        (space, count, bumps), sample = start.shape, self.sample
        shared = self._curvature(start) + sample.stiffness / 2
        penalty = sample.stiffness + np.diag(2 * _BEND * sample.steepness.ravel())
        units = [
            (_inverse_root(shared + firmness * penalty), self._firmness == firmness)
            for firmness in np.unique(self._firmness)
        ]

        def at(steps: FloatArray) -> FloatArray:
            ways = np.hstack([unit @ steps.reshape(-1, count)[:, own] for unit, own in units])
            return start + ways.reshape(space, bumps, count).swapaxes(1, 2)

        def cost(steps: FloatArray) -> tuple[float, FloatArray]:
            value, slopes = self(at(steps))
            slopes = slopes.swapaxes(1, 2).reshape(-1, count)
            return value, np.hstack([unit.T @ slopes[:, own] for unit, own in units]).ravel()

        options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-5, "maxcor": 15}
        return at(minimize(cost, 0 * start.ravel(), jac=True, method="L-BFGS-B", options=options).x)

    @cached_property
    def _firmness(self) -> FloatArray:
        return _GROWTH ** ((self.degrees - 1.0) * (1 + self.level))

    @cached_property
    def _weights(self) -> FloatArray:
        corners = self.sample.points.shape[1]
        return _single(np.tile(self.sample.weights, corners) / corners / len(self.rest))

    def _misfit(self, values: FloatArray) -> tuple[FloatArray, float]:
        left = self.rest @ values
        weighted = left * self._weights
        return self.rest.T @ weighted, _total(weighted * left) + _FLOOR

    def _curvature(self, coefficients: FloatArray) -> FloatArray:
        sample, (values, slopes) = self.sample, self.seen(self.sample.moves(coefficients))
        freedom = sample.freedom.reshape(len(slopes), len(slopes), -1)
        slopes = np.einsum("abn,acmn->bcmn", freedom, slopes)
        products = np.einsum("acmn,bcmn->abn", slopes, slopes) * self._weights
        products *= 2 * _total(self.rest**2) / len(self.rest) / self._misfit(values)[1]
        blocks = [[sample.bumps * one @ sample.bumps.T for one in row] for row in products]
        return np.block(blocks)


def _inverse_root(matrix: FloatArray) -> FloatArray:
    # Single precision leaves it short of positive definite.
    diagonal = matrix.diagonal()
    matrix = matrix + np.diag(1e-4 * diagonal + 1e-5 * diagonal.mean() + 1e-30)
    return scipy.linalg.lapack.dtrtri(scipy.linalg.cholesky(matrix, check_finite=False))[0]


def _single(values: FloatArray) -> FloatArray:
    return np.ascontiguousarray(values, np.float32)


def _total(values: FloatArray) -> float:
    return float(values.sum(dtype=np.float64))


def _mean(values: FloatArray) -> float:
    return _total(values) / values.size
