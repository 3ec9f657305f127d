"""POD-RBF of some runs: the part of a model that every correction builds on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.progress import progress
from quadrom_vtk.rom.networks import Network
from quadrom_vtk.rom.parameters import ParameterSpace
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import Compressed, norms_of
from quadrom_vtk.training.pod.decomposition import Pod, decompose, rank_for_energy, varying_share
from quadrom_vtk.training.regression.ridge import ridge_regression
from quadrom_vtk.training.regression.selection import Candidate, candidates
from quadrom_vtk.training.settings import NetworkOptions, RankRule, Settings

# A mean that leaves the runs less than this share of their energy is an offset, worth subtracting.
OFFSET = 0.01


@dataclass(frozen=True, eq=False)
class PodRbf:
    """The first `rank` modes of the snapshots `rows`, and a regressor for their coefficients.

    `choice` is the best of `options` at this rank. With `network`, a network regresses instead.
    """

    data: Compressed
    rows: IntArray
    design: Design
    pod: Pod
    options: list[Candidate]
    choice: Candidate
    rank: int
    network: NetworkOptions | None = None

    @cached_property
    def space(self) -> ParameterSpace:
        return self.design.space(self.choice.log)

    @cached_property
    def inputs(self) -> FloatArray:
        return self.design.inputs(self.space)

    @property
    def groups(self) -> IntArray:
        return self.design.units

    @cached_property
    def lines(self) -> IntArray:
        """What to leave out together to judge a prediction: runs, or on a grid its lines."""
        axis = self.choice.axis
        return self.groups if axis is None else self.design.grid_lines()[axis]

    @property
    def modes(self) -> FloatArray:
        return self.pod.modes[: self.rank]

    @property
    def coefficients(self) -> FloatArray:
        return self.pod.coefficients[:, : self.rank]

    @property
    def norms(self) -> FloatArray:
        return self.pod.norms

    @property
    def unit(self) -> float:
        return norms_of(self.pod.coefficients)[1] or 1.0

    @property
    def centred(self) -> bool:
        return self.pod.mean is not None

    @property
    def regressor_name(self) -> str:
        return "network" if self.network else self.choice.regressor

    @cached_property
    def regressor(self) -> RbfInterpolant | Network:
        if self.network:
            return self._network[0]
        return self.choice.rbf.fit(self.inputs, self.coefficients)

    @cached_property
    def left_out(self) -> FloatArray:
        """Each snapshot's coefficients as predicted without its run: (M, rank)."""
        if self.network:
            return self._network[1]
        return self.choice.rbf.left_out(self.inputs, self.coefficients, self.groups)

    @cached_property
    def line_left_out(self) -> FloatArray:
        """The same without its line of the grid."""
        if self.choice.axis is None or self.network:
            return self.left_out
        return self.choice.rbf.left_out(self.inputs, self.coefficients, self.lines)

    @cached_property
    def _network(self) -> tuple[Network, FloatArray]:
        from quadrom_vtk.training.networks import parameter_branch as stage

        weights, options = self.unit / self.norms, self.network or NetworkOptions()
        rows = self.design.thinned(stage.MOST_ROWS)
        wanted = (self.coefficients / self.norms[:, None])[rows]
        with progress(stage.STEPS, "coefficient network", options.progress) as bar:
            [hidden] = stage.hidden_layers(
                self.inputs[rows], weights[None, rows], wanted, options, bar
            )
        features = stage.features_of(hidden, self.inputs)
        fit = ridge_regression(features, features, self.coefficients, weights, self.groups)
        return Network((*hidden.layers, fit.solution)), fit.left_out


def fit_pod_rbf(data: Compressed, design: Design, rows: IntArray, settings: Settings) -> PodRbf:
    """Everything in it, the choices and the scaling too, comes from the snapshots `rows` alone."""
    coordinates, centre = data.coordinates[rows], settings.centre
    ways = [bool(centre)]
    if centre is None and settings.method == "auto" and 1e-24 < varying_share(coordinates) < OFFSET:
        ways = [True, False]
    bases = []
    for way in ways:
        pod = decompose(coordinates, way)
        options = candidates(design[rows], pod, settings.search)
        bases.append(with_choices(data, rows, design[rows], pod, options, settings))
    errors = [base.choice.by_rank[base.rank - 1] for base in bases]
    # With enough modes the two are one model, and then the centred one has the better numbers.
    return bases[-1] if errors[-1] < 0.9 * errors[0] else bases[0]


def with_choices(
    data: Compressed,
    rows: IntArray,
    design: Design,
    pod: Pod,
    options: list[Candidate],
    settings: Settings,
) -> PodRbf:
    """At the rank that the settings call for, with the best of the `options` there."""
    rank = choose_rank(settings.rank_rule, pod, options)
    choice = min(options, key=lambda option: option.interpolation_error(rank))
    network = settings.networks if settings.regressor == "network" else None
    return PodRbf(data, rows, design, pod, options, choice, rank, network)


def choose_rank(rule: RankRule, pod: Pod, options: list[Candidate]) -> int:
    """The number of modes to keep, of those that the snapshots have."""
    if rule.fixed is not None:
        return int(min(rule.fixed, len(pod.singular_values)))
    if rule.energy is not None:
        return int(min(rank_for_energy(pod.singular_values, rule.energy), rule.most or 2**62))
    return best_pod(options, rule.most)[1]


def best_pod(options: list[Candidate], most: int | None = None) -> tuple[Candidate, int]:
    """The regressor and the rank, up to `most`, that give plain POD-RBF its least error."""
    best = min(options, key=lambda option: option.by_rank[:most].min())
    return best, best.best_rank(most)
