"""The errors on unseen runs that a model carries, and their wording."""

from __future__ import annotations

from dataclasses import dataclass

from quadrom_vtk.schema import expect

LABELS = {"pod": "POD-RBF", "quad-ls": "Quad-LS", "quadnet": "QuadNet", "quadnet-mu": "QuadNet-mu"}

# Two errors from a handful of runs can differ this much by chance.
_CLEARLY = 0.8


@dataclass(frozen=True)
class Score:
    """One method's relative error on held-out runs, and how many numbers it stores."""

    label: str
    rank: int
    mean: float
    median: float
    size: int


@dataclass(frozen=True)
class Validation:
    """The model's score, then the baselines', all on the same `runs` held-out runs."""

    runs: int
    scores: tuple[Score, ...]

    def __post_init__(self) -> None:
        expect(self.scores, "the validation is empty")

    def lines(self) -> list[str]:
        """The table, and a verdict where a simpler model does better."""
        return [
            f"Relative error on {self.runs} runs held out of training:",
            *score_table(self.scores),
            *filter(None, [self.verdict()]),
        ]

    def verdict(self) -> str:
        own, *others = self.scores
        better = [s for s in others if s.mean < _CLEARLY * own.mean and s.median < own.median]
        if not better:
            return ""
        best = min(better, key=lambda score: score.mean)
        method = "quad-ls" if best.label.startswith(LABELS["quad-ls"]) else "pod"
        return (
            f"The simpler {LABELS[method]} at rank {best.rank} is more accurate here "
            f"({best.mean:.1e} against {own.mean:.1e}), at {best.size / own.size:.2g} times the "
            f"size. For it, train with --method {method} --rank {best.rank}."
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
