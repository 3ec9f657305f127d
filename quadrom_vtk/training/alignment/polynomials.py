"""The two polynomials in the parameters: the displacement's, and the aligned snapshots'."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.training.design import levels_of

# Each polynomial's highest degree, and the most terms that it has for each snapshot.
_MOTION, _FIELDS = (4, 0.7), (2, 0.6)
_MOST_TERMS = 14


@dataclass(frozen=True, eq=False)
class Terms:
    """Polynomials that vanish at the middle of the range, and are orthonormal over some inputs."""

    powers: IntArray
    mixing: FloatArray

    @classmethod
    def over(cls, inputs: FloatArray) -> Terms:
        most = max(min(_MOTION[1] * len(inputs), _MOST_TERMS), inputs.shape[1])
        powers = _powers(_levels(inputs) - 1, _MOTION[0], most + 1)[1:]
        table, kept = _monomials(inputs, powers), list[int]()
        for term in range(len(powers)):
            if len(kept) < len(inputs) and np.linalg.cond(table[:, [*kept, term]]) < 1e3:
                kept.append(term)
        upper = np.linalg.qr(table[:, kept], "r")
        return cls(powers[kept], np.linalg.inv(upper) * np.sqrt(len(inputs)))

    @property
    def degrees(self) -> IntArray:
        """(T,)."""
        return self.powers.sum(axis=1)

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(m, d) -> (m, T)."""
        return _monomials(inputs, self.powers) @ self.mixing


def unexplained(inputs: FloatArray, weights: FloatArray) -> FloatArray:
    """(M, M) what takes snapshots to their part that no polynomial of low degree explains.

    It has too few powers of each parameter to pass through all its values. `weights` (M,) scale
    the snapshots' parts.
    """
    design = _monomials(inputs, _powers(_levels(inputs) - 2, _FIELDS[0], _FIELDS[1] * len(inputs)))
    design = design * weights[:, None]
    return (np.eye(len(inputs)) - design @ np.linalg.pinv(design, 1e-6)) * weights


def _levels(inputs: FloatArray) -> IntArray:
    return np.array([levels_of(column + 1).max() + 1 for column in inputs.T])


def _powers(caps: IntArray, highest: int, most: float) -> IntArray:
    """(terms, d) all powers up to `caps`, as far as the last degree that keeps within `most`."""
    found = [np.zeros(len(caps), np.int64)]
    for degree in range(1, highest + 1):
        choices = itertools.combinations_with_replacement(range(len(caps)), degree)
        every = (np.bincount(choice, minlength=len(caps)) for choice in choices)
        more = [powers for powers in every if (powers <= caps.clip(0)).all()]
        if len(found) + len(more) > most:
            break
        found += more
    return np.array(found)


def _monomials(inputs: FloatArray, powers: IntArray) -> FloatArray:
    return np.prod((2 * inputs[:, None]) ** powers, axis=2)
