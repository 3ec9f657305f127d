"""What a study is made of. Its file is read into this and written from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.study.own_mesh import unpacked
from quadrom_vtk.study.store import OWN_MESH, POINTS, Key, Store


@dataclass(frozen=True, eq=False, repr=False)
class StudyContents:
    """The snapshots `_rows` of a store, and what is known of each. `Study` describes the rest.

    `solved_at` says, by field, whether the solver wrote it at the "vertices" or in the "cells".
    A field that it lacks comes from a file that did not record that. Where the runs' shapes
    differ, `reference` names the run whose mesh `geometry` is.
    """

    geometry: Mesh
    parameters: dict[str, FloatArray]
    names: tuple[str, ...]
    runs: IntArray
    _store: Store
    _rows: IntArray
    time_parameter: str | None = None
    region: str | None = None
    skipped: dict[str, str] = field(default_factory=dict)
    # For each snapshot of the store: the time read, and a digest of the files it was read from.
    _origins: Sequence[tuple[float | None, str]] = ()
    solved_at: dict[str, str] = field(default_factory=dict)
    reference: str | None = None
    results: dict[str, FloatArray] = field(default_factory=dict)
    result_sources: dict[str, str] = field(default_factory=dict)  # as `read_study` takes them

    @property
    def moves(self) -> bool:
        """Whether each snapshot has its own positions for the vertices."""
        return POINTS in self._store.shapes

    @property
    def remeshed(self) -> bool:
        """Whether the runs have meshes of their own, from which the snapshots were sampled."""
        return OWN_MESH in self._store.shapes

    def moved_mesh(self, row: int) -> Mesh:
        """The study's mesh in the shape of one snapshot."""
        if not self.moves:
            return self.geometry
        return replace(self.geometry, points=self._one(POINTS, row))

    def own_mesh(self, row: int) -> Mesh:
        """The mesh that the solver had for one snapshot."""
        if not self.remeshed:
            return self.moved_mesh(row)
        return unpacked(self._one(OWN_MESH, row), self.geometry.patches.names, self.names[row])

    def own_values(self, row: int, field: str, at: str) -> FloatArray:
        """A field as the solver had it on `own_mesh`: (n[, C])."""
        return self._one(Key(field, at, self.remeshed), row)

    def _one(self, key: Key, row: int) -> FloatArray:
        return self._store.read(key, self._rows[[row]], slice(None))[0]
