"""SOAP (Vyas et al., 2024): Adam in the eigenbasis of each layer's gradient covariances.

On these small networks it needs a few hundred steps where Adam needs tens of thousands, with one
step size for all data.
"""

from __future__ import annotations

from collections.abc import Sequence

import torch
from torch import Tensor

_MOMENTUM, _VARIANCE, _COVARIANCE = 0.9, 0.99, 0.95
_REFRESH, _WARM_UP = 20, 20


class Soap:
    """Each of `layers` is a matrix or a stack of matrices. The rate ramps up, holds, then falls."""

    def __init__(self, layers: Sequence[Tensor], rate: float, steps: int, decay: float = 0) -> None:
        self._states = [_State(layer) for layer in layers]
        self._rate, self._steps, self._decay, self._done = rate, steps, decay, 0

    @torch.no_grad()
    def step(self) -> None:
        """Move along the gradients, and clear them."""
        falling = min(1, 1.5 * (1 - self._done / self._steps))
        self._done += 1
        rate = self._rate * min(1, self._done / _WARM_UP) * falling
        kept = 1 - rate * self._decay
        rate *= (1 - _VARIANCE**self._done) ** 0.5 / (1 - _MOMENTUM**self._done)
        for state in self._states:
            state.layer.mul_(kept)
            state.move(rate, refresh=self._done < 5 or self._done % _REFRESH == 0)


class _State:
    def __init__(self, layer: Tensor) -> None:
        self.layer = layer
        self.mean, self.variance = torch.zeros_like(layer), torch.zeros_like(layer)
        self.rows, self.columns = self.mean @ self.mean.mT, self.mean.mT @ self.mean
        self.left, self.right = self.rows, self.columns

    def move(self, rate: float, refresh: bool) -> None:
        gradient, self.layer.grad = self.layer.grad, None
        assert gradient is not None
        self.rows.lerp_(gradient @ gradient.mT, 1 - _COVARIANCE)
        self.columns.lerp_(gradient.mT @ gradient, 1 - _COVARIANCE)
        if refresh:
            self.left, self.right = _eigenvectors(self.rows), _eigenvectors(self.columns)
        self.mean.lerp_(gradient, 1 - _MOMENTUM)
        self.variance.lerp_((self.left.mT @ gradient @ self.right).square_(), 1 - _VARIANCE)
        direction = (self.left.mT @ self.mean @ self.right).div_(self.variance.sqrt().add_(1e-12))
        self.layer.sub_(self.left @ direction @ self.right.mT, alpha=rate)


def precise(tensor: Tensor) -> Tensor:
    """In double precision, on the CPU: not every device has it."""
    return tensor.cpu().double()


def _eigenvectors(covariance: Tensor) -> Tensor:
    return torch.linalg.eigh(precise(covariance)).eigenvectors.float().to(covariance.device)
