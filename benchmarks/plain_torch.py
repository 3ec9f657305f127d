"""The paper's recipe for QuadNet-mu, written plainly: the baseline for training."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

import quadrom_vtk as qv
from benchmarks.reference import parameter_rows
from quadrom_vtk.rom.correction import polynomial_terms
from quadrom_vtk.training.corrections.paper import HIDDEN, MOST_EPOCHS, STOP_LOSS


class Recipe:
    """Rank 3 on a plane mesh. Inputs and terms are standardised, which only helps the baseline."""

    def __init__(self, study: qv.Study) -> None:
        snapshots = study.snapshots("u")
        modes = np.linalg.svd(snapshots, full_matrices=False)[2][:3]
        coefficients = snapshots @ modes.T
        residuals = snapshots - coefficients @ modes
        terms = polynomial_terms(coefficients, 2)
        self.terms = _tensor(terms / np.sqrt((terms**2).mean(axis=0)))
        self.residuals = _tensor(residuals / residuals.std())
        self.sizes = self.residuals.square().sum(dim=1)
        inputs = (modes.T, study.geometry.points[:, :2], parameter_rows(study))
        self.inputs = [_tensor((x - x.mean(axis=0)) / x.std(axis=0)) for x in inputs]
        torch.manual_seed(0)
        self.towers = nn.ModuleList(_tower(x.shape[1], terms.shape[1]) for x in inputs)
        self.output = nn.Linear(terms.shape[1], terms.shape[1])

    def dense(self) -> Tensor:
        """The corrections (M, N), through the operator (M, N, S)."""
        branch, trunk, parameter = self._outputs()
        operator = self.output(branch * trunk * parameter[:, None])
        return torch.einsum("mns,ms->mn", operator, self.terms)

    def factored(self) -> Tensor:
        """The same numbers without that tensor, to count the recipe's epochs in less time."""
        branch, trunk, parameter = self._outputs()
        weights = parameter * (self.terms @ self.output.weight)
        return weights @ (branch * trunk).T + (self.terms @ self.output.bias)[:, None]

    def train(self, corrections: Callable[[], Tensor], most: int = MOST_EPOCHS) -> int:
        """Adam until the paper's stopping rule holds. Returns the number of epochs."""
        optimiser = torch.optim.Adam([*self.towers.parameters(), *self.output.parameters()], 1e-3)
        for epoch in range(most):
            loss = ((self.residuals - corrections()).square().sum(dim=1) / self.sizes).mean()
            if loss < STOP_LOSS:
                return epoch
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
        return most

    def _outputs(self) -> list[Tensor]:
        return [tower(x) for tower, x in zip(self.towers, self.inputs, strict=True)]


def _tower(inputs: int, outputs: int) -> nn.Module:
    linear = [nn.Linear(a, b) for a, b in pairwise([inputs, *HIDDEN, outputs])]
    return nn.Sequential(*[layer for one in linear for layer in (one, nn.Tanh())][:-1])


def _tensor(values: np.ndarray) -> Tensor:
    return torch.tensor(values, dtype=torch.float32)
