"""The second stage: features of the parameters, for a last layer that is solved exactly."""

from __future__ import annotations

import numpy as np
import torch

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.progress import Bar
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.training.networks.optimiser import Soap, precise
from quadrom_vtk.training.networks.towers import UNIT_SPREAD, Towers, settled, training

STEPS = 200
MOST_ROWS = 1000
_WIDTHS, _SHARPNESS, _RATE = (32, 32), 1.5, 0.03
# With fewer runs than this for each parameter, trained layers only learn the runs by heart.
_LEAST_RUNS = 4


def hidden_layers(
    inputs: FloatArray, gains: FloatArray, targets: FloatArray, seed: int, device: str, bar: Bar
) -> Network:
    """Layers h such that `targets` (M, K) are near ``gains * [tanh(h(inputs)), 1] @ last layer``.

    They maximise the marginal likelihood over the last layer. That charges for every feature which
    the runs do not call for, so few runs give a smooth network with no setting to tune.
    """
    towers = Towers([inputs.shape[1]], _WIDTHS, _SHARPNESS, seed, device)
    if len(inputs) < _LEAST_RUNS * inputs.shape[1]:
        bar.update(STEPS)
        return towers.export(0, UNIT_SPREAD)
    stacked = towers.stack(inputs * UNIT_SPREAD)
    scale = torch.tensor(settled(16 * gains / gains.max())[:, None] / 16)
    wanted = torch.tensor(settled(16 * targets / (np.abs(targets).max() or 1.0)))
    ridge = torch.zeros((1, 1), requires_grad=True)
    optimiser = Soap([*towers.layers, ridge], _RATE, STEPS)
    with training():
        for _ in range(STEPS):
            features = torch.nn.functional.pad(towers(stacked)[0].tanh(), (0, 1), value=1.0)
            design = precise(features) * scale
            strength = (torch.exp(4 * precise(ridge)[0, 0] - 8) + 1e-11) * scale.square().sum()
            gram = design.T @ design / strength + torch.eye(design.shape[1])
            factor = torch.linalg.cholesky(gram)
            with torch.no_grad():
                last = torch.cholesky_solve(design.T @ wanted / strength, factor)
            misfit = (design @ last - wanted).square().sum() + strength * last.square().sum()
            complexity = 2 * factor.diagonal().log().sum() / len(design)
            ((misfit + 1e-30).log() + complexity).backward()
            optimiser.step()
            bar.update()
    return towers.export(0, UNIT_SPREAD)


def features_of(hidden: Network, inputs: FloatArray) -> FloatArray:
    """What the last layer acts on, its constant last: (M, width + 1)."""
    return np.column_stack([np.tanh(hidden(inputs)), np.ones(len(inputs))])
