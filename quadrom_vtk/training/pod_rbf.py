"""POD-RBF of some runs: the part of a model that every correction builds on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.progress import progress
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.rom.parameters import ParameterSpace
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import Compressed, norms_of
from quadrom_vtk.training.pod.decomposition import Pod, decompose, rank_for_energy
from quadrom_vtk.training.regression.ridge import ridge_regression
from quadrom_vtk.training.regression.selection import Candidate, candidates
from quadrom_vtk.training.settings import DEFAULT_RANK, Settings


@dataclass(frozen=True, eq=False)
class PodRbf:
    """The first `rank` modes of the snapshots `rows`, and a regressor for their coefficients.

    `choice` is the best of `options` at this rank.
    """

    data: Compressed
    rows: IntArray
    runs: Design
    pod: Pod
    options: list[Candidate]
    choice: Candidate
    rank: int
    settings: Settings

    @cached_property
    def space(self) -> ParameterSpace:
        return self.runs.space(self.choice.log)

    @cached_property
    def inputs(self) -> FloatArray:
        return self.runs.inputs(self.space)

    @property
    def groups(self) -> IntArray:
        return self.runs.groups if self.runs.count > 1 else np.arange(len(self.runs))

    @cached_property
    def lines(self) -> IntArray:
        """What to leave out together to judge a prediction: runs, or on a grid its lines."""
        axis = self.choice.axis
        return self.groups if axis is None else self.runs.grid_lines()[axis]

    @property
    def modes(self) -> FloatArray:
        return self.pod.modes[: self.rank]

    @property
    def coefficients(self) -> FloatArray:
        return self.pod.coefficients[:, : self.rank]

    @property
    def norms(self) -> FloatArray:
        return norms_of(self.pod.coefficients)[0]

    @property
    def unit(self) -> float:
        return norms_of(self.pod.coefficients)[1] or 1.0

    @property
    def regressor_name(self) -> str:
        return self.settings.regressor or self.choice.regressor

    @cached_property
    def regressor(self) -> RbfInterpolant | Network:
        if self.regressor_name == "network":
            return self._network[0]
        return self.choice.rbf.fit(self.inputs, self.coefficients)

    @cached_property
    def left_out(self) -> FloatArray:
        """Each snapshot's coefficients as predicted without its run: (M, rank)."""
        if self.regressor_name == "network":
            return self._network[1]
        return self.choice.rbf.left_out(self.inputs, self.coefficients, self.groups)

    @cached_property
    def line_left_out(self) -> FloatArray:
        """The same without its line of the grid."""
        if self.choice.axis is None or self.regressor_name == "network":
            return self.left_out
        return self.choice.rbf.left_out(self.inputs, self.coefficients, self.lines)

    @cached_property
    def _network(self) -> tuple[Network, FloatArray]:
        from quadrom_vtk.training.networks import parameter_branch as stage

        weights, settings = self.unit / self.norms, self.settings
        rows = self.runs.thinned(stage.MOST_ROWS)
        wanted = (self.coefficients / self.norms[:, None])[rows]
        with progress(stage.STEPS, "coefficient network", settings.progress) as bar:
            hidden = stage.hidden_layers(
                self.inputs[rows], weights[rows], wanted, settings.seed, settings.device, bar
            )
        features = stage.features_of(hidden, self.inputs)
        fit = ridge_regression(features, features, self.coefficients, weights, self.groups)
        return Network((*hidden.layers, fit.solution)), fit.left_out


def fit_pod_rbf(data: Compressed, runs: Design, rows: IntArray, settings: Settings) -> PodRbf:
    """Everything in it, the choices and the scaling too, comes from the snapshots `rows` alone."""
    pod = decompose(data.coordinates[rows])
    options = candidates(runs[rows], pod.coefficients, settings)
    if settings.chooses_rank:
        rank = best_pod(options, settings.max_rank)[1]
    elif settings.energy is not None:
        rank = min(
            rank_for_energy(pod.singular_values, settings.energy), settings.max_rank or 2**62
        )
    else:
        rank = min(settings.rank or DEFAULT_RANK, len(pod.singular_values))
    choice = min(options, key=lambda option: option.interpolation_error(rank))
    return PodRbf(data, rows, runs[rows], pod, options, choice, int(rank), settings)


def best_pod(options: list[Candidate], most: int | None = None) -> tuple[Candidate, int]:
    """The regressor and the rank, up to `most`, that give plain POD-RBF its least error."""
    best = min(options, key=lambda option: option.by_rank[:most].min())
    return best, best.best_rank(most)
