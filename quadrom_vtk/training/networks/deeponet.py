"""The first stage: branch and trunk learn to span the correction's shapes.

The linear mixing is solved exactly at each step (variable projection), so a step costs a batch of
vertices, whatever the size of the mesh and the number of runs.
"""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.progress import Bar
from quadrom_vtk.rom.networks import DeepONet, by_point
from quadrom_vtk.training.networks.optimiser import Soap, precise
from quadrom_vtk.training.networks.spatial_data import SpatialData
from quadrom_vtk.training.networks.towers import Towers, settled, training

STEPS = 600
_BATCH = 1024
_RATE = 0.05
_DEPTH = 4
_SCALAR, _VECTOR = (32, 48), (48, 80)  # the hidden layers' width, and the number of features
# These two keep the networks smooth between the vertices that they have seen.
_DECAY, _RIDGE = 0.02, 1e-5


class DeepONetTrainer:
    """Fits `data.fields`, each of which counts in the loss by its size."""

    def __init__(self, data: SpatialData, steps: int, seed: int, device: str) -> None:
        self._data = data
        width, features = _SCALAR if data.fields.shape[2] == 1 else _VECTOR
        inputs = (data.branch.shape[1], data.trunk.shape[1])
        self._towers = Towers(inputs, [width] * _DEPTH + [features], 1.0, seed, device)
        self._inputs = self._towers.stack(data.branch, data.trunk)
        targets = by_point(data.fields)
        self._size = float(np.sqrt((targets**2).sum(axis=1).mean())) or 1.0
        self._targets = settled(targets / self._size)
        self._random = np.random.default_rng(seed)
        self._optimiser = Soap(self._towers.layers, _RATE, steps, _DECAY)

    def train(self, rows: IntArray, steps: int, bar: Bar) -> None:
        """Take some of the steps, seeing only `rows` of the data."""
        inputs, targets = self._inputs[:, rows], self._towers.tensor(self._targets[rows])
        volumes = settled(self._data.volumes[rows] / self._data.volumes[rows].mean())
        # Half of a batch goes where the fields are large. Weights undo that bias in the loss.
        energy = volumes * (self._targets[rows] ** 2).sum(axis=1) + 1e-30
        chances = (energy / energy.sum() + 1 / len(rows)) / 2
        whole = len(rows) <= _BATCH
        scales = self._towers.tensor(np.sqrt(volumes if whole else volumes / chances)[:, None])
        limits = np.cumsum(chances)[:-1]
        with training():
            for _ in range(steps):
                batch = (
                    slice(None) if whole else np.searchsorted(limits, self._random.random(_BATCH))
                )
                features = self._features(inputs[:, batch]) * scales[batch]
                with torch.no_grad():
                    wanted = targets[batch] * scales[batch]
                    mixing = _mixing(features, wanted).float().to(features.device)
                    misfit = features @ mixing - wanted
                # The mixing is optimal, so its own change adds nothing to this gradient.
                features.backward(misfit @ mixing.T / (misfit.square().sum() + 1e-20))
                self._optimiser.step()
                bar.update()

    def misfit(self, rows: IntArray) -> FloatArray:
        """The squared error at every row of the data, with the mixing fitted on `rows`."""
        with training(), torch.no_grad():
            features = precise(self._features(self._inputs)).numpy()
        errors = features @ self._solve(rows) - self._targets
        return self._data.volumes * (errors**2).sum(axis=1)

    def export(self, rows: IntArray) -> DeepONet:
        """The networks, with the mixing fitted on `rows`."""
        data, towers = self._data, self._towers
        mixing = self._solve(rows) * self._size
        return DeepONet(
            data.mode_scaling, data.point_scaling, towers.export(0), towers.export(1), mixing
        )

    def _features(self, inputs: Tensor) -> Tensor:
        branch, trunk = self._towers(inputs)
        return torch.nn.functional.pad(branch * trunk, (0, 1), value=1.0)

    def _solve(self, rows: IntArray) -> FloatArray:
        scales = torch.tensor(np.sqrt(self._data.volumes[rows, None]))
        with training(), torch.no_grad():
            features = precise(self._features(self._inputs[:, rows]))
            return _mixing(features * scales, torch.tensor(self._targets[rows]) * scales).numpy()


def _mixing(features: Tensor, targets: Tensor) -> Tensor:
    """Least squares. The ridge keeps the mixing small enough for single precision."""
    features = precise(features)
    gram = features.T @ features
    gram.diagonal().add_(_RIDGE * gram.diagonal().mean())
    return torch.linalg.solve(gram, features.T @ precise(targets))
