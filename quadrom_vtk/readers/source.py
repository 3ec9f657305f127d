"""What every reader gives: a case that has times, and a mesh with fields at each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import CELLS, FACES, LOCATIONS, VERTICES, Mesh
from quadrom_vtk.geometry.renumbering import Renumbering


@dataclass(frozen=True, eq=False)
class Solution:
    """A mesh and its fields at one time, as float64 (n,) or (n, C).

    `fields` has them all at the vertices. Those that the solver wrote in the `cells`, and on the
    `faces` of the mesh's patches, are there too.
    """

    mesh: Mesh
    fields: dict[str, FloatArray]
    cells: dict[str, FloatArray] = field(default_factory=dict)
    faces: dict[str, FloatArray] = field(default_factory=dict)

    def at(self, location: str) -> dict[str, FloatArray]:
        """The fields that have values there."""
        return {VERTICES: self.fields, CELLS: self.cells, FACES: self.faces}[location]

    def named(self, names: Mapping[str, str]) -> Solution:
        """The fields that are the values of `names`, each under its key."""
        arrays = (self.fields, self.cells, self.faces)
        chosen = ({new: at[old] for new, old in names.items() if old in at} for at in arrays)
        return Solution(self.mesh, *chosen)

    def joined(self, other: Solution, vertices: IntArray | slice) -> Solution:
        """With the fields of `other`, whose mesh has this one's vertices under those numbers."""
        renumbering = Renumbering(self.mesh, other.mesh, vertices)
        arrays = {at: dict(self.at(at)) for at in LOCATIONS}
        for at in LOCATIONS:
            if other.at(at) and (order := renumbering.order(at)) is not None:
                arrays[at] |= {name: values[order] for name, values in other.at(at).items()}
        return Solution(self.mesh, *arrays.values())


class Ending(NamedTuple):
    """What a case says of how its run ended. Most formats say nothing.

    It is `unstarted` if it has only its initial condition, and `finished` if it ran for as long as
    it was told to. `converged` is None unless it is `steady` and had a tolerance to reach.
    """

    unstarted: bool = False
    crash: str | None = None
    steady: bool = False
    converged: bool | None = None
    finished: bool = False


class Source(Protocol):
    """One opened case. Opening reads no field."""

    def times(self) -> list[float]:
        """The written times in order, or none if the case has no time."""

    def times_of(self, fields: Sequence[str] | None) -> list[float]:
        """Those among them that a choice such as "last" means, for these fields or for all."""

    def ending(self) -> Ending:
        """How the run ended."""

    def rules(self) -> str:
        """A name for the rules by which its files become values. It changes when they do."""

    def field_names(self, time: float | None) -> list[str]:
        """The fields written at `time`."""

    def read(self, time: float | None, fields: Sequence[str] | None) -> Solution:
        """The named fields, or all of them, at one of `times()`."""

    def with_patches(self, mesh: Mesh) -> Mesh:
        """One of its meshes, with the patches that the case names, if any."""

    def files(self) -> list[Path]:
        """Every file that the values depend on."""
