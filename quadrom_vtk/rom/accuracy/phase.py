"""A predicted cycle beside a run's snapshots, whose phase at any time is a matter of chance."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.cycle import Cycle, waves
from quadrom_vtk.rom.parameters import ParameterSets

_SHIFTS = 128
# The periods that are tried lie within this factor of the model's.
_FARTHEST = 1.6
# A snapshot is of the start-up if it is this many times farther from the cycle than the later ones.
_APART = 5


class Match:
    """The `amplitudes` (W, n, C) of a cycle, and the snapshots `truths` (n, C) of a run, in order.

    `volumes` (n,) weight the places.
    """

    def __init__(
        self, amplitudes: FloatArray, truths: Iterable[FloatArray], volumes: FloatArray
    ) -> None:
        flat = (amplitudes * volumes[:, None]).reshape(len(amplitudes), -1)
        mean, self._harmonics = amplitudes[0], len(amplitudes) // 2
        # The mean is the same at every phase, and an offset in it would only cost digits.
        rests = ((truth - mean).ravel() for truth in truths)
        weights = np.repeat(volumes, mean.size // len(volumes))
        table = np.array([[rest * weights @ rest, *flat[1:] @ rest] for rest in rests])
        self._gram = flat[1:] @ amplitudes[1:].reshape(len(flat) - 1, -1).T
        #: How many of the first snapshots lie far from the cycle at every phase.
        self.start_up = self._start_up(table[:, 0], table[:, 1:])
        self._products = table[self.start_up :, 1:]

    def _start_up(self, squares: FloatArray, products: FloatArray) -> int:
        every = waves(np.arange(_SHIFTS) / _SHIFTS, self._harmonics)[:, 1:]
        sizes = (every @ self._gram * every).sum(axis=1)
        gaps = (squares[:, None] - 2 * products @ every.T + sizes).min(axis=1)
        # The phases that are tried miss the best one a little, whatever the snapshot.
        usual = np.median(gaps[len(gaps) // 2 :]) + 1e-3 * sizes.mean() + 1e-12 * squares.max()
        return int(np.argmax(gaps <= _APART**2 * usual))

    def shift(self, turns: FloatArray) -> float:
        """What to add to the snapshots' phases, for the least squared error after the start-up."""
        return _least(lambda shifts: self._costs(turns, shifts), -0.5, 0.5, _SHIFTS)

    def delay(self, cycle: Cycle, sets: ParameterSets) -> FloatArray:
        """That shift as what to add to the times of the snapshots' `sets`."""
        return self.shift(cycle.turns(sets)) * cycle.periods(sets)

    def speed(self, turns: FloatArray) -> float:
        """The factor on the phases, counted without wrapping, that fits best with any shift."""
        turns = turns - turns[self.start_up :].mean()
        shifts = np.arange(_SHIFTS) / _SHIFTS

        def rough(speeds: FloatArray) -> FloatArray:
            return np.array([self._costs(turns * speed, shifts).min() for speed in speeds])

        def exact(speeds: FloatArray) -> FloatArray:
            every = (turns * speed for speed in speeds)
            return np.hstack([self._costs(one, np.array([self.shift(one)])) for one in every])

        speeds = np.linspace(1 / _FARTHEST, _FARTHEST, 16 + 8 * int(np.ptp(turns[self.start_up :])))
        near, step = speeds[rough(speeds).argmin()], speeds[1] - speeds[0]
        return _least(exact, near - step, near + step, 9)

    def _costs(self, turns: FloatArray, shifts: FloatArray) -> FloatArray:
        turns = turns[self.start_up :]
        weights = waves(np.add.outer(shifts, turns).ravel(), self._harmonics)[:, 1:]
        weights = weights.reshape(len(shifts), len(turns), -1)
        return ((weights @ self._gram - 2 * self._products) * weights).sum(axis=(1, 2))


def _least(costs: Callable[[FloatArray], FloatArray], low: float, high: float, count: int) -> float:
    """Where a function is least: on a grid of `count` values, and then on ever finer ones."""
    while True:
        values = np.linspace(low, high, count)
        best, step = float(values[costs(values).argmin()]), values[1] - values[0]
        if step < 1e-8:
            return best
        low, high, count = best - step, best + step, 9
