"""The first step of a prediction: from parameters to the weights of a field's basis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.correction import Correction, term_count
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.schema import expect


@dataclass(frozen=True, eq=False)
class WeightMap:
    """From scaled parameters to the weights of the modes and of the correction's shapes.

    In a `centred` model the runs' mean comes before the modes, and its weight is one.
    """

    coefficients: RbfInterpolant | Network
    correction: Correction | None
    centred: bool = False

    def __post_init__(self) -> None:
        if self.correction is not None:
            terms = term_count(self.rank, self.correction.order)
            expect(len(self.correction.constant) == terms, "the operator misfits the rank")
            network = self.correction.network
            fits = network is None or network.inputs == self.coefficients.inputs
            expect(fits, "the parameter network misfits the parameters")

    @property
    def rank(self) -> int:
        return self.coefficients.outputs

    @property
    def linear(self) -> int:
        """The number of weights before the correction's."""
        return self.centred + self.rank

    @property
    def shape_count(self) -> int:
        return 0 if self.correction is None else self.correction.constant.shape[1]

    @property
    def size(self) -> int:
        correction = self.correction
        parts = [correction.constant, correction.gain, correction.network] if correction else []
        return self.coefficients.size + sum(part.size for part in parts if part is not None)

    def __call__(self, inputs: FloatArray) -> FloatArray:
        """(sets, d) -> (sets, linear + shapes)."""
        coefficients = self.coefficients(inputs)
        weights = [np.ones((len(inputs), int(self.centred))), coefficients]
        if self.correction is not None:
            near = self.correction.within_reach(inputs)
            there = coefficients if near is inputs else self.coefficients(near)
            weights.append(self.correction.weights(there, near))
        return np.hstack(weights)
