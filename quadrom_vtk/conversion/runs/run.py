"""One solver run, before it is read."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Run:
    """A case, its label in messages, and the parameters that its row or its name gives.

    Its row may name a `time`. If that is `sure`, the case has other rows too, for other times.
    """

    name: str
    path: Path
    parameters: dict[str, float]
    time: float | None = None
    sure: bool = False
    results: dict[str, float] = field(default_factory=dict)  # NaN where its row has none


def is_time(column: str) -> bool:
    """Whether a column may hold the solver's time. T is a temperature."""
    return column == "t" or column.casefold() == "time"
