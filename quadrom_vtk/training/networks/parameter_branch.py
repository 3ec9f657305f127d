"""The MIONet's third branch: features of the parameters, under an exactly solved last layer."""

from __future__ import annotations

import numpy as np
import torch

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.progress import Bar
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.training.networks.optimiser import Soap, precise
from quadrom_vtk.training.networks.towers import UNIT_SPREAD, Towers, settled, training
from quadrom_vtk.training.settings import NetworkOptions

STEPS = 200
MOST_ROWS = 1000
_WIDTHS, _SHARPNESS, _RATE = (32, 32), 1.5, 0.03
# With fewer runs than this for each parameter, trained layers only learn the runs by heart.
LEAST_RUNS = 4


def untrained_layers(parameters: int, options: NetworkOptions) -> Network:
    """The hidden layers as they start: smooth features that owe nothing to the runs."""
    towers = Towers([parameters], _WIDTHS, _SHARPNESS, options.seed, options.device)
    return towers.export(0, UNIT_SPREAD)


def hidden_layers(
    inputs: FloatArray, gains: FloatArray, targets: FloatArray, options: NetworkOptions, bar: Bar
) -> list[Network]:
    """Layers h such that `targets` (M, K) are near ``gain * [tanh(h(inputs)), 1] @ last layer``.

    There is a network for each row of `gains` (networks, M), and it never sees a run whose gain is
    zero. They maximise the marginal likelihood over the last layer. That charges for every feature
    which the runs do not call for, so few runs give a smooth network with no setting to tune.
    """
    count, dimension = len(gains), inputs.shape[1]
    if len(inputs) < LEAST_RUNS * dimension:
        bar.update(STEPS)
        return [untrained_layers(dimension, options)] * count
    towers = Towers([dimension] * count, _WIDTHS, _SHARPNESS, options.seed, options.device)
    stacked = towers.stack(*[inputs * UNIT_SPREAD] * count)
    seen = torch.tensor(gains[:, :, None] > 0)
    scale = torch.tensor(settled(16 * gains / (gains.max() or 1.0))[:, :, None] / 16)
    wanted = torch.tensor(settled(16 * targets / (np.abs(targets).max() or 1.0))) * seen
    sizes, rows = scale.square().sum((1, 2), keepdim=True) + 1e-30, seen.sum((1, 2)).clamp(min=1)
    ridge = torch.zeros((count, 1, 1), requires_grad=True)
    optimiser = Soap([*towers.layers, ridge], _RATE, STEPS)
    with training():
        for _ in range(STEPS):
            features = torch.nn.functional.pad(towers(stacked).tanh(), (0, 1), value=1.0)
            design = precise(features) * scale
            strength = (torch.exp(4 * precise(ridge) - 8) + 1e-11) * sizes
            gram = design.mT @ design / strength + torch.eye(design.shape[2])
            factor = torch.linalg.cholesky(gram)
            with torch.no_grad():
                last = torch.cholesky_solve(design.mT @ wanted / strength, factor)
            misfit = (design @ last - wanted).square().sum((1, 2))
            misfit = misfit + strength[:, 0, 0] * last.square().sum((1, 2))
            complexity = 2 * factor.diagonal(dim1=1, dim2=2).log().sum(1) / rows
            ((misfit + 1e-30).log() + complexity).sum().backward()
            optimiser.step()
            bar.update()
    return [towers.export(index, UNIT_SPREAD) for index in range(count)]


def features_of(hidden: Network, inputs: FloatArray) -> FloatArray:
    """What the last layer acts on, its constant last: (M, width + 1)."""
    return np.column_stack([np.tanh(hidden(inputs)), np.ones(len(inputs))])
