"""What every reader gives: a case that has times, and a mesh with fields at each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Solution:
    """A mesh and its fields at one time: float64 at the vertices, (N,) or (N, C)."""

    mesh: Mesh
    fields: dict[str, FloatArray]


class Source(Protocol):
    """One opened case. Opening reads no field."""

    def times(self) -> list[float]:
        """The written times in order, or none if the case has no time."""

    def field_names(self, time: float | None) -> list[str]:
        """The fields written at `time`."""

    def read(self, time: float | None, fields: Sequence[str] | None) -> Solution:
        """The named fields, or all of them, at one of `times()`."""

    def files(self) -> list[Path]:
        """Every file that the values depend on."""
