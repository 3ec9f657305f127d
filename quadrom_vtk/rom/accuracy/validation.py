"""The errors on unseen runs that a model carries, and their wording."""

from __future__ import annotations

import shlex
from dataclasses import dataclass

from quadrom_vtk.schema import expect

LABELS = {"pod": "POD-RBF", "quad-ls": "Quad-LS", "quadnet": "QuadNet", "quadnet-mu": "QuadNet-mu"}

# Two errors from a handful of runs can differ this much by chance.
_CLEARLY = 0.8


@dataclass(frozen=True)
class Score:
    """One method's relative error on unseen runs, and how many numbers it stores.

    A baseline has the `options` with which ``quadrom train`` makes it and states these figures.
    """

    label: str
    rank: int
    mean: float
    median: float
    size: int
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Validation:
    """The model's score, then the baselines', all from the same `runs` held-out runs.

    `absolute` is the model's mean error in the field's units, as a root mean square. A regularly
    spaced run that is held out leaves twice the gap that a prediction meets. The scores are then
    those expected between the runs, and `held_out` is the median that was measured.
    """

    runs: int
    scores: tuple[Score, ...]
    absolute: float | None = None
    held_out: float | None = None

    def __post_init__(self) -> None:
        expect(self.scores, "the validation is empty")

    @property
    def rows(self) -> tuple[Score, ...]:
        """The scores, without a baseline that is the same model as an earlier row."""
        first: dict[tuple[int, int, str, str], Score] = {}
        for s in self.scores:
            first.setdefault((s.rank, s.size, f"{s.mean:.2e}", f"{s.median:.2e}"), s)
        return tuple(first.values())

    def heading(self) -> str:
        """What the scores are."""
        if self.held_out is None:
            return f"Relative error on {self.runs} runs held out of training:"
        return (
            f"Relative error expected between the runs ({self.runs} runs held out of training, "
            f"across twice the gap, had the median {self.held_out:.1e}):"
        )

    def verdict(self, remedy: str = "") -> str:
        """Advice, where a baseline does clearly better. A `remedy` replaces the flags."""
        own, *others = self.scores
        better = [s for s in others if s.mean < _CLEARLY * own.mean and s.median < own.median]
        if not better:
            return ""
        best = min(better, key=lambda score: score.mean)
        method = "quad-ls" if best.label.startswith(LABELS["quad-ls"]) else "pod"
        advice = f"For it, train with {shlex.join(best.options)}."
        if not best.options:
            advice = "The file does not record its settings: --method auto looks for them."
        return (
            f"{'The simpler ' * (best.size < own.size)}{LABELS[method]} at rank {best.rank} is "
            f"more accurate here ({best.mean:.1e} against {own.mean:.1e}), at "
            f"{best.size / own.size:.2g} times the size. {remedy or advice}"
        )


def score_table(scores: tuple[Score, ...]) -> list[str]:
    width = max(len(score.label) for score in scores)
    return [
        f"  {'':{width}}  rank      mean    median  numbers stored",
        *(
            f"  {s.label:{width}}  {s.rank:4d}  {s.mean:8.2e}  {s.median:8.2e}  {s.size:14,d}"
            for s in scores
        ),
    ]
