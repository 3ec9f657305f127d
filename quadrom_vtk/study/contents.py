"""What a study is made of. Its file is read into this and written from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.study.store import Store


@dataclass(frozen=True, eq=False, repr=False)
class StudyContents:
    """The snapshots `_rows` of a store, and what is known of each. `Study` describes the rest.

    `solved_at` says, by field, whether the solver wrote it at the "vertices" or in the "cells".
    A field that it lacks comes from a file that did not record that.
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
