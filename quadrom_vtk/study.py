"""A study: one mesh, named parameters, and a snapshot of each field for each run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.files import PathLike
from quadrom_vtk.geometry.mesh import Mesh


class Store(Protocol):
    """Where the snapshots are: in memory or in a file."""

    path: Path | None
    seal: int  # the file's checksum
    shapes: dict[str, tuple[int, ...]]  # of one vertex's value, by field: () or (C,)

    def read(self, name: str, rows: IntArray, vertices: slice) -> FloatArray:
        """(len(rows), n[, C]) float64."""


class MemoryStore:
    """Snapshots held as arrays, (M, N[, C]) by field."""

    path: Path | None = None
    seal = 0

    def __init__(self, arrays: Mapping[str, FloatArray]) -> None:
        self._arrays = dict(arrays)
        self.shapes = {name: values.shape[2:] for name, values in arrays.items()}

    def read(self, name: str, rows: IntArray, vertices: slice) -> FloatArray:
        """A read-only view, where the rows are consecutive and the array is float64."""
        consecutive = len(rows) and (np.diff(rows) == 1).all()
        chosen = slice(rows[0], rows[-1] + 1) if consecutive else rows
        block = np.asarray(self._arrays[name][chosen, vertices], np.float64)
        block.flags.writeable = False
        return block


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """M snapshots on one mesh of N vertices. Make one with `read_study` or `Study.from_arrays`.

    Attributes:
        parameters: (M,) values by name.
        names: a label for each snapshot.
        runs: (M,) which solver run each snapshot came from.
        time_parameter: the parameter that is time, if runs give several snapshots.
        region: the OpenFOAM region that was read, if one was named.
        skipped: the runs that were left out as unreadable, each with its cause.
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

    @classmethod
    def from_arrays(
        cls,
        mesh: Any,
        parameters: Mapping[str, ArrayLike],
        fields: Mapping[str, ArrayLike],
        *,
        time_parameter: str | None = None,
    ) -> Study:
        """A study of your own arrays, which it shares and does not copy.

        Args:
            mesh: any VTK or pyvista data set with N points.
            parameters: (M,) values by name.
            fields: (M, N) or (M, N, C) values at the points, by name.
            time_parameter: the parameter that is time. Snapshots that agree in all the others
                then count as one run.
        """
        from quadrom_vtk import study_checks as checks

        geometry = checks.checked_mesh(mesh)
        values = checks.checked_parameters(parameters, time_parameter)
        count = len(next(iter(values.values())))
        arrays = checks.checked_fields(fields, count, len(geometry.points))
        runs = np.arange(count) if time_parameter is None else _runs(values, time_parameter)
        names = tuple(f"run {row}" for row in range(count))
        store = MemoryStore(arrays)
        return cls(geometry, values, names, runs, store, np.arange(count), time_parameter)

    @property
    def mesh(self) -> Any:
        """A new `pyvista.UnstructuredGrid` of the mesh, without fields."""
        from quadrom_vtk.geometry.grid import to_pyvista

        return to_pyvista(self.geometry)

    @property
    def field_names(self) -> tuple[str, ...]:
        """The fields that every snapshot has."""
        return tuple(self._store.shapes)

    @property
    def path(self) -> Path | None:
        """The file that the snapshots are read from, unless they are in memory."""
        return self._store.path

    def components(self, field: str) -> int:
        """1 for a scalar, 3 for a vector in space, and so on."""
        return int(np.prod(self._store.shapes[self._known(field)]))

    def snapshots(self, field: str, vertices: slice = slice(None)) -> FloatArray:
        """The field at a slice of the vertices: (M, n) or (M, n, C), float64, read-only."""
        if not isinstance(vertices, slice):
            raise QuadROMError(f"vertices must be a slice, not {type(vertices).__name__}.")
        return self._store.read(self._known(field), self._rows, vertices)

    def save(self, path: PathLike) -> None:
        """Write a study file, one snapshot at a time."""
        from quadrom_vtk.study_file import save_study

        save_study(self, path)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, chosen: Any) -> Study:
        """The study of some snapshots, by slice, index, indices or mask. Nothing is read."""
        if not isinstance(chosen, slice):
            chosen = np.atleast_1d(chosen) if np.size(chosen) else slice(0)
            if not isinstance(chosen, slice) and (
                chosen.dtype.kind not in "iub" or chosen.ndim > 1
            ):
                raise QuadROMError(
                    "Choose a study's runs with a slice, integers or a mask. "
                    "For a field's values, call study.snapshots(name)."
                )
        picks = np.arange(len(self))[chosen]
        return replace(
            self,
            parameters={name: values[picks] for name, values in self.parameters.items()},
            names=tuple(self.names[pick] for pick in picks),
            runs=self.runs[picks],
            _rows=self._rows[picks],
        )

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A study in a file travels to workers as the file's name, without its mesh."""
        if self.path is None:
            return super().__reduce_ex__(protocol)
        from quadrom_vtk.study_file.read import reopen

        own = {name: getattr(self, name) for name in ("parameters", "names", "runs", "_rows")}
        return reopen, (self.path, self._store.seal, self.field_names, own)

    def __repr__(self) -> str:
        return (
            f"Study({len(self)} snapshots, {len(self.geometry.points)} vertices, "
            f"parameters={list(self.parameters)}, fields={list(self.field_names)})"
        )

    def _known(self, name: str) -> str:
        if name not in self._store.shapes:
            where = self.path or "The study"
            raise QuadROMError(f"{where}: no field {name!r}. {choices(name, self.field_names)}")
        return name


def _runs(parameters: Mapping[str, FloatArray], time: str) -> IntArray:
    others = [values for name, values in parameters.items() if name != time]
    if not others:
        return np.zeros(len(parameters[time]), np.int64)
    numbers: dict[tuple[float, ...], int] = {}
    return np.array([numbers.setdefault(row, len(numbers)) for row in zip(*others, strict=True)])
