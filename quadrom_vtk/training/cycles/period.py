"""The period of one run, from a few signals in time; or the reason that it has none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.cycle import waves

LEAST_STEPS = 8
_LEAST_PERIODS, _LEAST_AFTER_A_START, _LEAST_STEPS_A_PERIOD = 1.5, 2.0, 4
_MOST_HARMONICS, _SEARCH_HARMONICS = 24, 6
# The steps tell the harmonics apart if their matrix is no worse conditioned than this.
_CONDITION = 6
# What a fit leaves, as a share of the fluctuation: the first is as good as none, the second marks
# a cycle that still changes if a trend explains it, and above the third there is no cycle.
_CLEAN, _DRIFTING, _IRREGULAR = 2e-3, 0.02, 0.25
_NEGLIGIBLE = 1e-4
# The shares of a run's steps that are tried as its start-up, beside the initial condition alone.
_START_UPS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)


class NoCycle(Exception):
    """Its text is the cause and the remedy, to follow the run's name."""


@dataclass(frozen=True)
class Oscillation:
    """From the step `first` on, a run repeats itself at this `frequency`.

    Its steps can tell `resolved` harmonics apart, of which the first `needed` matter.
    """

    first: int
    frequency: float
    resolved: int
    needed: int


def oscillation(times: FloatArray, signals: FloatArray) -> Oscillation:
    """That of `signals` (steps, k) at rising `times`, or else `NoCycle`."""
    if len(times) < LEAST_STEPS:
        raise NoCycle(f"is too short, with {len(times)} steps. Give it {LEAST_STEPS} or more")
    firsts = sorted({1, *(int(share * len(times)) for share in _START_UPS)})
    windows = [_Window(times[i:], signals[i:], i) for i in firsts if len(times) - i >= LEAST_STEPS]
    whole = windows[0]
    long = [
        w for w in windows if w.periods >= (_LEAST_AFTER_A_START if w.first > 1 else _LEAST_PERIODS)
    ]
    if not long:
        if _settles(times, signals):
            raise NoCycle("is still starting up, and does not oscillate. Run it for longer")
        raise NoCycle(
            f"is too short, with under {_LEAST_PERIODS} periods, or does not oscillate. "
            "Run it for longer"
        )
    least = min(window.misfit for window in long)
    enough = max(min(2 * least, _IRREGULAR), least, _CLEAN)
    best = next(window for window in long if window.misfit <= enough)
    if best.steps_a_period < _LEAST_STEPS_A_PERIOD or best.resolved < 1:
        either = "not periodic, or " * (least > _IRREGULAR)
        raise NoCycle(
            f"is {either}too coarsely sampled, with {best.steps_a_period:.1f} steps a period. "
            f"Write {2 * _LEAST_STEPS_A_PERIOD} or more"
        )
    if least > _DRIFTING and (long[-1].drifts() or (least > _IRREGULAR and whole.drifts())):
        raise NoCycle("is still starting up: its oscillation grows or fades. Run it for longer")
    if least > _IRREGULAR:
        raise NoCycle(
            f"is not periodic: no cycle explains {100 * min(least, 1):.0f} % of its fluctuation. "
            "Train without --periodic, or on its mean"
        )
    return Oscillation(best.first, best.frequency, best.resolved, best.needed)


def _settles(times: FloatArray, signals: FloatArray) -> bool:
    speeds = np.linalg.norm(np.diff(signals, axis=0), axis=1) / np.diff(times)
    first, *_, last = (part.mean() for part in np.array_split(speeds, 3))
    return bool(last < 0.4 * first)


class _Window:
    """The best cycle through a run's steps from `first` on."""

    def __init__(self, times: FloatArray, signals: FloatArray, first: int) -> None:
        self.first, self._times = first, times - times.mean()
        self._signals = signals - signals.mean(axis=0)
        self._span, self._step = float(np.ptp(times)), float(np.median(np.diff(times)))
        self._size = float((self._signals**2).sum() / (len(times) - 1)) or 1.0
        peak = self._peak()
        self.frequency = self._refined(peak)
        misfit = self._misfits(self.frequency).min()
        # The strongest frequency may be a harmonic, as that of drag is.
        for lower in (peak / n for n in (2, 3) if peak / n * self._span >= _LEAST_PERIODS):
            lower = self._refined(lower)
            if _NEGLIGIBLE < misfit > 3 * (found := self._misfits(lower).min()):
                self.frequency, misfit = lower, found
        misfits = self._misfits(self.frequency)
        self.misfit, self.resolved = float(misfits.min()), len(misfits) - 1
        self.needed = max(int(np.argmax(misfits <= max(1.2 * self.misfit, _NEGLIGIBLE))), 1)
        self.periods = self.frequency * self._span
        self.steps_a_period = 1 / (self.frequency * self._step)

    def drifts(self) -> bool:
        """Whether a cycle that changes with time fits far better."""
        design = waves(self._times * self.frequency, min(self.needed, len(self._times) // 16 + 1))
        trend = design * (self._times / self._span)[:, None]
        return self._left(np.hstack([design, trend])) < 0.5 * self._left(design)

    def _peak(self) -> float:
        """The frequency of the one wave that explains most."""
        highest = 0.5 / self._step
        count = int(min(8 * highest * self._span, 40 * len(self._times)))
        frequencies, powers = np.linspace(0.3 / self._span, highest, count), []
        for some in np.array_split(frequencies, count * len(self._times) // 2**20 + 1):
            pairs = waves(np.outer(some, self._times).ravel(), 1)[:, 1:].reshape(len(some), -1, 2)
            pairs = np.ascontiguousarray((pairs - pairs.mean(axis=1, keepdims=True)).swapaxes(1, 2))
            products = pairs @ self._signals
            gram = pairs @ pairs.swapaxes(1, 2) + 1e-9 * len(self._times) * np.eye(2)
            powers.append((np.linalg.solve(gram, products) * products).sum(axis=(1, 2)))
        return float(frequencies[np.concatenate(powers).argmax()])

    def _refined(self, frequency: float) -> float:
        for most, reach in ((2, 0.15), (_SEARCH_HARMONICS, 0.04), (_MOST_HARMONICS, 0.005)):
            harmonics, width = min(max(self._resolved(frequency), 1), most), reach / self._span
            frequency += width * minimize_scalar(
                self._squares, args=(frequency, width, harmonics), bounds=(-1, 1),
                method="bounded", options={"xatol": 1e-7},
            ).x  # fmt: skip
        return frequency

    def _squares(self, step: float, frequency: float, width: float, harmonics: int) -> float:
        return self._left(waves(self._times * (frequency + step * width), harmonics)) ** 2

    def _resolved(self, frequency: float) -> int:
        most = min((2 * len(self._times) // 3 - 1) // 2, _MOST_HARMONICS)
        design = waves(self._times * frequency, most)
        gram = design.T @ design
        for harmonics in range(1, most + 1):
            values = np.linalg.eigvalsh(gram[: 1 + 2 * harmonics, : 1 + 2 * harmonics])
            if values[-1] > _CONDITION**2 * values[0]:
                return harmonics - 1
        return most

    def _misfits(self, frequency: float) -> FloatArray:
        """What 0, 1, 2 ... harmonics leave."""
        design = waves(self._times * frequency, self._resolved(frequency))
        basis, rest, found = np.linalg.qr(design)[0], self._signals, []
        for end in range(1, design.shape[1] + 1, 2):
            new = basis[:, max(end - 2, 0) : end]
            rest = rest - new @ (new.T @ rest)
            found.append(self._share(rest, end))
        return np.array(found)

    def _left(self, design: FloatArray) -> float:
        basis = np.linalg.qr(design)[0]
        return self._share(self._signals - basis @ (basis.T @ self._signals), design.shape[1])

    def _share(self, rest: FloatArray, terms: int) -> float:
        """As a share of the fluctuation, allowing for what so many terms would fit of noise."""
        return float(np.sqrt((rest**2).sum() / max(len(rest) - terms, 1) / self._size))
