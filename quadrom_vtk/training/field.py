"""From the snapshots of one field to its model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.errors import warn
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.rom.accuracy.validation import Score
from quadrom_vtk.rom.field import Expansion, FieldModel
from quadrom_vtk.training.cross_validation.by_position import ByPosition
from quadrom_vtk.training.cross_validation.calibration import LeftOut
from quadrom_vtk.training.cross_validation.held_out import HeldOut, hold_out
from quadrom_vtk.training.cross_validation.suspects import warn_of_suspects
from quadrom_vtk.training.cross_validation.table import table
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.compression import Compressed, compress, norms_of
from quadrom_vtk.training.pod.decomposition import varying_share
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod.survey import field_limits, survey
from quadrom_vtk.training.pod_rbf import OFFSET, PodRbf, fit_pod_rbf
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Settings
from quadrom_vtk.transfer.limits import UNLIMITED


@dataclass(frozen=True, eq=False)
class Start:
    """POD-RBF of a field's vertices, and the same snapshots at its other locations, the `twins`."""

    base: PodRbf
    twins: list[Snapshots]

    @classmethod
    def of(cls, located: list[Snapshots], design: Design, settings: Settings) -> Start:
        data = compress(located[0], settings.kept)
        return cls(fit_pod_rbf(data, design, np.arange(len(design)), settings), located[1:])

    @property
    def least_error(self) -> float:
        """POD-RBF's median left-out error with all its modes, as a share of the runs' norm."""
        misfits = (np.sqrt(option.misfit.sum(axis=1)) for option in self.base.options)
        return float(min(map(np.median, misfits)))

    @property
    def least_varying_error(self) -> float:
        """The same as a share of what varies between the runs, which an offset does not hide."""
        return self.least_error / max(varying_share(self.base.data.coordinates), 1e-18) ** 0.5


def train_field(
    start: Start,
    settings: Settings,
    by_position: ByPosition | None,
    solved: list[Snapshots] | None = None,
) -> FieldModel:
    """The model is fitted to the vertices, and scored at each location.

    If the snapshots are derived ones, `solved` has the solver's, for their limits and variation.
    """
    base, data, snapshots = start.base, start.base.data, start.base.data.snapshots
    twins, solved = (
        [compress(one, settings.kept) for one in start.twins],
        solved or [snapshots, *start.twins],
    )
    _warn_of_the_rank(base, settings)
    fit, dear = fit_method(base, settings)
    held = hold_out(fit, twins, settings, dear, by_position) if settings.validate else None
    if settings.validate and held is None:
        warn("There are too few runs to hold one out, so the error on unseen runs is unknown.")
    if held:
        warn_of_suspects(base)
    surveys = [survey(one) for one in solved]
    return FieldModel(
        source=snapshots.name,
        magnitude=solved[0].magnitude,
        volume_weighted=snapshots.volumes is not None,
        method=fit.method,
        regressor=base.regressor_name,
        parameters=base.space.varying,
        weights=fit.weight_map,
        expansions={
            one.snapshots.at: _expansion(fit, one, found.variation, held)
            for one, found in zip((data, *twins), surveys, strict=True)
        },
        network=fit.network,
        singular_values=base.pod.singular_values,
        trained_vertices=fit.vertices,
        solved_at=snapshots.study.solved_at.get(snapshots.name),
        limits=field_limits(solved[0], surveys) if settings.clip else UNLIMITED,
        harmonics=snapshots.components // solved[0].components // 2,
    )


def with_scores(part: FieldModel, words: Sequence[str], *others: Score) -> FieldModel:
    """Its baselines with more `words` in their options, and `others` after them."""
    expansion = part.expansions[VERTICES]
    if (validation := expansion.validation) is None:
        return part
    scores = (
        replace(s, options=(*s.options, *words)) if s.options else s for s in validation.scores
    )
    expansion = replace(expansion, validation=replace(validation, scores=(*scores, *others)))
    return replace(part, expansions=part.expansions | {VERTICES: expansion})


def _expansion(fit: Fit, data: Compressed, variation: float, held: HeldOut | None) -> Expansion:
    scorer, at = Scorer(data), data.snapshots.at
    left_out = (
        LeftOut(fit, scorer, held.rows, held.own[at], held.beside.get(at))
        if held
        else LeftOut(fit, scorer)
    )
    linear = scorer.directions(fit)[: fit.weight_map.linear]
    basis = data.snapshots.combine(scorer.recipes(fit))
    return Expansion(
        values=basis,
        gram=None if at == VERTICES and not fit.base.centred else linear @ linear.T,
        typical_norm=norms_of(data.coordinates)[1] or 1.0,
        variation=variation,
        estimate=left_out.estimate(basis),
        validation=table(left_out, held) if held else None,
    )


def _warn_of_the_rank(base: PodRbf, settings: Settings) -> None:
    name, asked, energy = base.data.snapshots.name, settings.rank_rule.fixed, settings.energy
    if asked is not None and base.rank < asked:
        warn(
            f"The snapshots of {name!r} have rank {base.rank}{' once centred' * base.centred}, "
            f"so the rank is capped at {base.rank} and not {asked}."
        )
    if energy is None or base.centred:
        return
    energies, varying = base.pod.singular_values**2, varying_share(base.data.coordinates)
    missed = energies[base.rank :].sum() / energies.sum()
    if varying < OFFSET and missed > np.sqrt(1 - energy) * varying + 1e-24:
        warn(
            f"The runs' mean holds all but {varying:.1e} of the energy of {name!r}, so energy "
            f"{energy:g} is met at rank {base.rank}, which misses {100 * missed / varying:.2g} % "
            "of what varies between the runs. Add --centre (centre=True) to count only that."
        )
