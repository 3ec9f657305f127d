"""Tanh networks in torch, trained side by side and exported to numpy."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.networks import Network

# Gives scaled parameters that fill their range a deviation of one.
UNIT_SPREAD = 12**0.5


class Towers:
    """Networks of one depth and width, stacked so that a layer of all is one product.

    `inputs` gives each one's number of inputs. `sharpness` scales the first layer's initial
    weights, and so the detail that the networks start with.
    """

    def __init__(
        self, inputs: Sequence[int], widths: Sequence[int], sharpness: float, seed: int, device: str
    ) -> None:
        self.inputs, self.device = tuple(inputs), checked_device(device)
        random = np.random.default_rng(seed)
        self.layers: list[Tensor] = []
        for before, after in pairwise([max(inputs), *widths]):
            layer = random.standard_normal((len(inputs), before + 1, after))
            if self.layers:
                layer[:, :-1] /= np.sqrt(before)
                layer[:, -1] /= 2 * np.sqrt(before)
            else:
                layer *= sharpness / np.sqrt(np.maximum(inputs, 3))[:, None, None]
            self.layers.append(self.tensor(layer).requires_grad_())

    def tensor(self, values: FloatArray) -> Tensor:
        return torch.tensor(np.ascontiguousarray(values), dtype=torch.float32, device=self.device)

    def stack(self, *inputs: FloatArray) -> Tensor:
        """Each network's inputs (n, d), padded with zeros: (networks, n, most inputs)."""
        most = max(self.inputs)
        padded = [np.pad(settled(x), ((0, 0), (0, most - x.shape[1]))) for x in inputs]
        return self.tensor(np.stack(padded))

    def __call__(self, values: Tensor) -> Tensor:
        for depth, layer in enumerate(self.layers):
            values = torch.baddbmm(layer[:, -1:], values.tanh() if depth else values, layer[:, :-1])
        return values

    def export(self, index: int, input_scale: float = 1.0) -> Network:
        """One network, for inputs that in training were multiplied by `input_scale`."""
        first, *rest = (layer[index].detach().cpu().numpy().copy() for layer in self.layers)
        return Network((np.vstack([first[: self.inputs[index]] * input_scale, first[-1:]]), *rest))


def settled(values: FloatArray) -> FloatArray:
    """Values of order one, rounded to a grid.

    Training magnifies round-off. On the grid, other units or another order of the runs nearly
    always give the very same numbers, and so the same network.
    """
    return np.round(values * 2.0**16) / 2.0**16 + 0.0


def checked_device(name: str) -> torch.device:
    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError, NotImplementedError) as error:
        cause = str(error).splitlines()[0].split(". ")[0]
        raise QuadROMError(
            f"The device {name!r} cannot be used ({cause}). Use 'cpu', or a torch built for it."
        ) from None
    return device


@contextlib.contextmanager
def training() -> Iterator[None]:
    """Gradients on, and one thread: as fast at these sizes, and the same on any number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.enable_grad():
            yield
    finally:
        torch.set_num_threads(threads)
