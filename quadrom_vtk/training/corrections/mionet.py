"""QuadNet-mu's operator: how the shapes' weights depend on the coefficients and the parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.progress import Bar
from quadrom_vtk.rom.correction import Correction
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.training.corrections.residuals import (
    known_and_unseen_terms,
    leading_shapes,
    paper_weights,
)
from quadrom_vtk.training.networks import parameter_branch
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.regression.ridge import RidgeFit, ridge_regression
from quadrom_vtk.training.settings import NetworkOptions

_FOLDS = 5
# Trained layers count with the largest of these shares that gains nearly as much as any.
_SHARES, _NEARLY = (1.0, 0.75, 0.5, 0.25), 0.7
# A correction is kept only if its gain on unseen runs is this many standard errors.
_SURE = 2


@dataclass(frozen=True, eq=False)
class Problem:
    """The shapes' weights `targets` (M, K) that the runs of `base` need, with `weights` (M,).

    `terms` (M, S) are the products of the true coefficients, and `unseen` of those predicted
    without the run. `squares` (S,) marks the products that sum to |a|².
    """

    base: PodRbf
    shapes: FloatArray
    sizes: FloatArray
    targets: FloatArray
    weights: FloatArray
    terms: FloatArray
    unseen: FloatArray
    squares: FloatArray

    @classmethod
    def of(cls, base: PodRbf, residuals: FloatArray, order: int) -> Problem:
        # Between the paper's loss and the squared relative error: near the mean relative error.
        weights = np.sqrt(paper_weights(residuals) * base.unit / base.norms)
        shapes, project = leading_shapes(weights[:, None] * residuals)
        sizes = np.linalg.norm(shapes, axis=1) + np.finfo(float).tiny
        terms, unseen = known_and_unseen_terms(base, order)
        squares = np.zeros(terms.shape[1])
        squares[np.cumsum(np.arange(1, base.rank + 1)) - 1] = 1
        return cls(
            base, shapes, sizes, residuals @ project * sizes, weights, terms, unseen, squares
        )

    def hidden_layers(
        self, held: list[IntArray], options: NetworkOptions, bar: Bar
    ) -> list[Network]:
        """The parameter branch's hidden layers, trained once without each set of rows."""
        gains = np.tile(self.weights * (self.terms @ self.squares), (len(held), 1))
        for own, rows in zip(gains, held, strict=True):
            own[rows] = 0
        rows = self.base.design.thinned(parameter_branch.MOST_ROWS)
        inputs, wanted = self.base.inputs[rows], (self.weights[:, None] * self.targets)[rows]
        return parameter_branch.hidden_layers(inputs, gains[:, rows], wanted, options, bar)

    def design(self, hidden: Network, terms: FloatArray) -> FloatArray:
        """What the operator's constant part and the branch's last layer act on, side by side."""
        features = parameter_branch.features_of(hidden, self.base.inputs)
        return np.hstack([terms, (terms @ self.squares)[:, None] * features])

    def last_layer(self, hidden: Network, rows: IntArray | slice = slice(None)) -> RidgeFit:
        """Those two, one above the other, fitted to some rows."""
        known, unseen = (self.design(hidden, terms)[rows] for terms in (self.terms, self.unseen))
        groups = self.base.groups[rows]
        return ridge_regression(known, unseen, self.targets[rows], self.weights[rows], groups)

    def out_of_fold(self, folds: list[IntArray], layers: list[Network]) -> FloatArray:
        """The weights for each fold, from its own hidden layers and a last layer without it."""
        predicted = np.zeros_like(self.targets)
        for rows, hidden in zip(folds, layers, strict=True):
            solution = self.last_layer(hidden, np.delete(np.arange(len(predicted)), rows)).solution
            predicted[rows] = self.design(hidden, self.unseen)[rows] @ solution
        return predicted

    def errors(self, left_out: FloatArray) -> FloatArray:
        """The whole model's relative error at each run left out, given those weights: (M,)."""
        base = self.base
        correction = (left_out / self.sizes) @ self.shapes * base.unit
        misfit = base.pod.residuals(base.rank) - correction
        squares = (misfit**2).sum(axis=1) + ((base.left_out - base.coefficients) ** 2).sum(axis=1)
        return np.sqrt(squares) / base.norms + base.data.resolution

    def gains(self, left_out: FloatArray) -> FloatArray:
        """The logarithm of the factor by which those weights cut each run's error: (M,)."""
        return np.log(self.errors(0 * left_out) / self.errors(left_out))


def varying_operator(
    base: PodRbf, residuals: FloatArray, order: int, options: NetworkOptions, bar: Bar
) -> tuple[Correction, FloatArray, FloatArray]:
    """Weights = terms @ constant + |coefficients|² * network(parameters).

    The sum of squares is the one quadratic form that never crosses zero, so the network's target
    stays bounded. Returns the correction, its shapes, and their weights for each run left out.
    """
    problem = Problem.of(base, residuals, order)
    hidden, fit = _cross_validated(problem, options, bar)
    constant, last = np.split(fit.solution / problem.sizes, [len(problem.squares)])
    gain = np.outer(problem.squares, np.ones(len(problem.shapes)))
    correction = Correction(order, base.unit, constant, gain, Network((*hidden.layers, last)))
    return correction, problem.shapes, fit.left_out / problem.sizes


def _cross_validated(
    problem: Problem, options: NetworkOptions, bar: Bar
) -> tuple[Network, RidgeFit]:
    """The hidden layers and as much of the last as does best on runs that none of them saw.

    With many parameters, trained layers learn the runs by heart, and leaving a run out of the last
    layer alone does not show it. So they are trained again without each of a few folds.
    """
    base = problem.base
    folds = list(base.design.folds(_FOLDS))
    plain = parameter_branch.untrained_layers(base.inputs.shape[1], options)
    trained = problem.out_of_fold(folds, problem.hidden_layers(folds, options, bar))
    by_share = {share: problem.gains(share * trained).mean() for share in _SHARES}
    share = max(
        _SHARES, key=lambda share: (by_share[share] >= _NEARLY * max(by_share.values()), share)
    )
    if by_share[share] > problem.gains(problem.out_of_fold(folds, [plain] * len(folds))).mean():
        [hidden] = problem.hidden_layers([np.zeros(0, int)], options, bar)
        fit, gains = problem.last_layer(hidden), problem.gains(share * trained)
    else:
        bar.update(parameter_branch.STEPS)
        hidden, share, fit = plain, 1.0, problem.last_layer(plain)
        gains = problem.gains(fit.left_out)
    share *= gains.mean() > _SURE * gains.std() / np.sqrt(len(np.unique(base.groups)))
    return hidden, RidgeFit(share * fit.solution, share * fit.left_out)
