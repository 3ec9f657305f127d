"""One solver run, before it is read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    """A case, its label in messages, and the parameters that its row or its name gives."""

    name: str
    path: Path
    parameters: dict[str, float]
