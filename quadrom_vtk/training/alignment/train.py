"""Models in the frame that goes with the fronts, and whether they are the better ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.core import Core, core_of
from quadrom_vtk.rom.accuracy.scoring import read_block
from quadrom_vtk.rom.accuracy.validation import Score
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.shape import Shape
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.alignment.frame import aligned_study
from quadrom_vtk.training.alignment.registration import Registration
from quadrom_vtk.training.chosen import Chosen
from quadrom_vtk.training.cross_validation.baselines import baselines, options_of
from quadrom_vtk.training.cross_validation.by_position import ByPosition
from quadrom_vtk.training.cross_validation.calibration import LeftOut
from quadrom_vtk.training.cross_validation.folds import affordable, all_folds
from quadrom_vtk.training.cross_validation.held_out import fold_errors
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.field import Start, train_field, with_scores
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.pod.compression import Compressed, compress, svd
from quadrom_vtk.training.pod.decomposition import decompose
from quadrom_vtk.training.regression.selection import candidates
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Search, Settings
from quadrom_vtk.training.shape import Shapes

_NONE = np.zeros(0, np.int64)
# Aligning samples each run twice, which costs about this much at a front.
_LARGE = 3e-3
_ROUND_TRIPS = 6
# Shares of the plain model's error: a hasty alignment must come under the first to be tried in
# full. That must come under the second on held-out runs, with no field above the third.
_PROMISING, _WORTHWHILE, _HARMFUL = 0.6, 0.8, 1.25


class Aligner:
    """For a study, whose fields have the plain `starts` that `by_position` would score."""

    def __init__(
        self,
        study: Study,
        design: Design,
        chosen: Chosen,
        settings: Settings,
        starts: Sequence[Start],
        by_position: ByPosition | None,
    ) -> None:
        self._study, self._design, self._chosen, self._settings = study, design, chosen, settings
        self._starts = sorted(starts, key=lambda start: start.base.data.snapshots.name)
        self._plain, self._frames = by_position, dict[bytes, _Frame]()

    def wins(self) -> bool:
        """Whether the plain model errs much, and POD-RBF errs far less on held-out runs aligned."""
        poor = any(
            start.least_error > _LARGE or start.least_varying_error > 10 * _LARGE
            for start in self._starts
        )
        if not (poor and self._design.count > 2 and self._movable and self._folds):
            return False
        rows, *features = self._registration.glimpse()
        before, after = (_left_out(self._design[rows], own) for own in features)
        if not after < _PROMISING * before:
            return False
        totals = np.zeros((2, len(self._starts)))
        for held in self._folds[: affordable(self._folds, self._design, True)]:
            for side, scorer in enumerate((self._plain, self._frame(held))):
                totals[side] += [self._error(start, held, scorer) for start in self._starts]
            if (totals[1] > _HARMFUL * totals[0]).all():
                return False
        # A field that both get right to the sampling's cost has no say.
        ratios = np.maximum(totals[1], _LARGE / 10) / np.maximum(totals[0], _LARGE / 10)
        return _better(ratios) and _better(
            np.maximum(ratios, [*map(self._least_ratio, self._starts)])
        )

    def train(self) -> tuple[list[FieldModel], Shape]:
        """The fields in the aligned frame, and where that has the vertices."""
        if not self._movable:
            raise QuadROMError(
                f"{self._study.path or 'The study'}: its mesh is a curve or a cloud of points, and "
                "only a straight line, a surface or a solid can be aligned. Leave out --align."
            )
        whole, solved, parts = self._frame(_NONE), self._chosen.located(self._study), []
        for name, own in self._chosen.located(whole.study).items():
            start = Start.of(own, self._design, self._settings)
            part = train_field(start, self._settings, whole, solved[name])
            parts.append(with_scores(part, ["--align"], *self._unaligned(name)))
        assert whole.shapes is not None
        return parts, whole.shapes.fitted()

    def _least_ratio(self, start: Start) -> float:
        """What aligning costs, over the plain model's error between regularly spaced runs.

        That error is far below a held-out run's, while the cost is the same.
        """
        data = start.base.data
        if (between := LeftOut(Fit(start.base), Scorer(data)).between()) is None:
            return 0.0
        cost = float(self._frame(_NONE).added([data])[data.snapshots.at].mean())
        return cost / max(float(between[0].mean()), _LARGE / 10)

    def _unaligned(self, name: str) -> list[Score]:
        """The score of the best plain POD-RBF, to set beside the aligned model's."""
        [base] = (start.base for start in self._starts if start.base.data.snapshots.name == name)
        if not (self._settings.validate and self._folds):
            return []
        folds = self._settings.folds or affordable(self._folds, self._design, True)
        settings = replace(baselines(base)[-1], folds=folds)
        start = Start.of([base.data.snapshots], self._design, settings)
        found = train_field(start, settings, self._plain).validation
        options = options_of(settings, base.data.snapshots, folds)
        return [
            replace(s, label="POD-RBF, not aligned", options=options)
            for s in (found.scores[:1] if found else ())
        ]

    def _error(self, start: Start, held: IntArray, scorer: ByPosition | None) -> float:
        """POD-RBF's mean over the snapshots of a fold that the aligned model is scored on."""
        data = replace(start.base.data, snapshots=start.base.data.snapshots.local())
        if isinstance(scorer, _Frame):
            data = compress(replace(data.snapshots, study=scorer.study), None)
        settings = Settings(method="auto", log=self._settings.log)
        errors = fold_errors(data, self._design, settings, held, by_position=scorer)[0]
        return float(
            (errors if scorer else errors[np.isin(held, self._frame(held).scored(held))]).mean()
        )

    @cached_property
    def _core(self) -> Core:
        return core_of(self._study.geometry)

    @property
    def _movable(self) -> bool:
        return self._core.dimension > self._core.is_hollow

    @cached_property
    def _folds(self) -> list[IntArray]:
        return all_folds(self._starts[0].base.data, self._design)

    @cached_property
    def _registration(self) -> Registration:
        return Registration([s.base.data.snapshots for s in self._starts], self._design, self._core)

    def _frame(self, held: IntArray) -> _Frame:
        """That of a displacement which is learnt without the snapshots `held`."""
        if held.tobytes() not in self._frames:
            core, inputs = self._core, self._registration.inputs
            found, points = self._registration.learn(held), self._study.geometry.points
            located = self._chosen.located(self._study).items()
            study = aligned_study(
                self._study,
                lambda row: points + (found(inputs[row]) - core.local)[core.below] @ core.axes,
                {name: tuple(one.at for one in own) for name, own in located},
            )
            self._frames[held.tobytes()] = _Frame(study, self._design, self._folds, self._frame)
        return self._frames[held.tobytes()]


class _Frame(ByPosition):
    """An aligned study. All its fields have the same `folds`, as each fold costs a displacement."""

    def __init__(
        self,
        study: Study,
        design: Design,
        folds: list[IntArray],
        without: Callable[[IntArray], ByPosition],
    ) -> None:
        super().__init__(study, Shapes(study, design, None))
        self.folds, self._without = folds, without

    def for_fold(self, held: IntArray) -> ByPosition:
        return self._without(held)

    def added(self, located: Sequence[Compressed]) -> dict[str, FloatArray]:
        """That of going there and back, which a run in the middle of the range is spared.

        A prediction meets it twice: in the runs that it interpolates, and in the new run.
        """
        rows = np.unique(np.linspace(0, len(self.study) - 1, _ROUND_TRIPS).round().astype(int))
        errors = np.sqrt(2) * np.transpose([self._round_trip(located, row) for row in rows])
        return {one.snapshots.at: own for one, own in zip(located, errors, strict=True)}

    def _round_trip(self, located: Sequence[Compressed], row: int) -> FloatArray:
        run, first = self.study[row], located[0].snapshots
        fields = {
            at: list(read_block(run, first.name, first.magnitude, slice(None), at))
            for at in (one.snapshots.at for one in located)
        }
        return self.compared(fields, self.study.moved_mesh(row), located, row, _NONE)


def _better(ratios: FloatArray) -> bool:
    return bool(np.exp(np.log(ratios).mean()) < _WORTHWHILE and ratios.max() < _HARMFUL)


def _left_out(design: Design, features: FloatArray) -> float:
    """POD-RBF's least error on runs that are left out, in the units of their `features` (M, n)."""
    left, singular, _ = svd(features - features.mean(axis=0))
    if not singular[0]:
        return 0.0
    # A large constant makes the relative errors absolute ones.
    offset = np.full((len(left), 1), 10 * singular[0])
    options = candidates(design, decompose(np.hstack([offset, left * singular])), Search(wide=True))
    return float(singular[0] * min(option.by_rank.min() for option in options))
