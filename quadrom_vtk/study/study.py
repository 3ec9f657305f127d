"""`Study`, as users make, cut and save it."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.files import PathLike
from quadrom_vtk.geometry.mesh import CELLS, VERTICES, location_of
from quadrom_vtk.markup import for_notebook, table, tag
from quadrom_vtk.study import checks
from quadrom_vtk.study.contents import StudyContents
from quadrom_vtk.study.store import POINTS, Key, MemoryStore

_BY_ROW = ("parameters", "results", "names", "runs", "_rows")


class Study(StudyContents):
    """M snapshots on one mesh of N vertices. Make one with `read_study` or `Study.from_arrays`.

    ``len(study)`` is M, and ``study[:40]`` is a study of some snapshots.

    Attributes:
        parameters: (M,) values by name.
        results: (M,) values by name: the solver's own numbers, such as a drag.
        names: a label for each snapshot.
        runs: (M,) which solver run each snapshot came from.
        time_parameter: the parameter that is time, if runs give several snapshots.
        region: the OpenFOAM region that was read, if one was named.
        skipped: the runs that were left out as unreadable, each with its cause.
        reference: the run whose mesh is the study's, if it was read with `morph`.

    Example:
        >>> len(study), study.parameters["mu"].shape, study.names[0], study.runs[:3].tolist()
        (12, (12,), 'run 0', [0, 1, 2])
        >>> study.time_parameter, study.region, study.skipped, study.reference, list(study.results)
        (None, None, {}, None, ['heat'])
        >>> len(study[study.parameters["mu"] > 0])
        6
    """

    @classmethod
    def from_arrays(
        cls,
        mesh: Any,
        parameters: Mapping[str, ArrayLike],
        fields: Mapping[str, ArrayLike],
        *,
        time_parameter: str | None = None,
        cells: Mapping[str, ArrayLike] | None = None,
        points: ArrayLike | None = None,
        results: Mapping[str, ArrayLike] | None = None,
    ) -> Study:
        """A study of your own arrays, which it shares and does not copy.

        Args:
            mesh: any VTK or pyvista data set with N points.
            parameters: (M,) values by name.
            fields: (M, N) or (M, N, C) values at the points, by name.
            time_parameter: the parameter that is time. Snapshots that agree in all the others
                then count as one run.
            cells: (M, cells) or (M, cells, C) values of some of those fields, by name, if the
                solver has them in its cells.
            points: (M, N, 3) the positions of the mesh's points in each run, if they move.
            results: (M,) values by name, of numbers that the solver gave.

        Example:
            >>> slopes = np.array([1.0, 2.0, 3.0])
            >>> ramps = np.outer(slopes, mesh.points[:, 0])
            >>> qv.Study.from_arrays(mesh, {"slope": slopes}, {"p": ramps})
            Study(3 snapshots, 121 vertices, parameters=['slope'], fields=['p'])
        """
        geometry = checks.checked_mesh(mesh)
        values = checks.checked_parameters(parameters, time_parameter)
        count = len(next(iter(values.values())))
        arrays = checks.checked_fields(fields, count, len(geometry.points))
        runs = np.arange(count) if time_parameter is None else _runs(values, time_parameter)
        names = tuple(f"run {row}" for row in range(count))
        own = checks.checked_cells(cells or {}, arrays, len(geometry.cell_types))
        store = MemoryStore(
            {Key(name): array for name, array in arrays.items()}
            | {Key(name, CELLS): array for name, array in own.items()}
            | ({} if points is None else {POINTS: checks.checked_points(points, count, geometry)})
        )
        return cls(
            geometry, values, names, runs, store, np.arange(count), time_parameter,
            solved_at={name: CELLS if name in own else VERTICES for name in arrays},
            results=checks.checked_results(results or {}, values),
        )  # fmt: skip

    @property
    def mesh(self) -> Any:
        """A new `pyvista.UnstructuredGrid` of the mesh, without fields.

        Example:
            >>> study.mesh.n_points
            121
        """
        from quadrom_vtk.geometry.grid import to_pyvista

        return to_pyvista(self.geometry)

    @property
    def patches(self) -> dict[str, Any]:
        """The named parts of the boundary, each a new `pyvista.UnstructuredGrid` of its faces.

        They are OpenFOAM's patches or FEniCS's facet tags, or else the boundary's connected parts.

        Example:
            >>> {name: faces.n_cells for name, faces in study.patches.items()}
            {'boundary': 40}
        """
        from quadrom_vtk.geometry.grid import patch_meshes

        return patch_meshes(self.geometry)

    @property
    def field_names(self) -> tuple[str, ...]:
        """The fields that every snapshot has.

        Example:
            >>> study.field_names
            ('T',)
        """
        return tuple(key.field for key in self._store.shapes if key.field and key == Key(key.field))

    @property
    def path(self) -> Path | None:
        """The file that the snapshots are read from, unless they are in memory.

        Example:
            >>> qv.read_study("runs.csv", output="study.h5").path.name
            'study.h5'
        """
        return self._store.path

    def components(self, field: str) -> int:
        """The number of values that `field` has at a vertex: 1 for a scalar, 3 for a vector.

        Example:
            >>> study.components("T")
            1
        """
        return int(np.prod(self._store.shapes[self._key(field)][1:]))

    def locations(self, field: str) -> tuple[str, ...]:
        """Where the study has values of `field`: "vertices", and perhaps "cells" and "faces"."""
        self._key(field)
        return tuple(key.at for key in self._store.shapes if key.field == field and not key.own)

    def snapshots(
        self,
        field: str,
        vertices: slice = slice(None),
        *,
        at: str = VERTICES,
        patch: str | None = None,
    ) -> FloatArray:
        """A field's values in every snapshot.

        Args:
            field: its name.
            vertices: a slice of the vertices, cells or faces, to read only those.
            at: "vertices", "cells" for the solver's own cell values, or "faces" for those on
                all the patches, end to end.
            patch: the name of a patch, for the values on its faces.

        Returns:
            (M, n) for a scalar or (M, n, C), float64, read-only.

        Example:
            >>> study.snapshots("T").shape, study[:2].snapshots("T", slice(0, 10)).shape
            ((12, 121), (2, 10))
        """
        if not isinstance(vertices, slice):
            raise QuadROMError(f"vertices must be a slice, not {type(vertices).__name__}.")
        key = self._key(field, location_of(at, patch))
        if patch is None:
            return self._store.read(key, self._rows, vertices)
        return self._store.read(key, self._rows, self.geometry.patches.faces_of(patch))[:, vertices]

    def points(self) -> FloatArray:
        """Where the mesh's vertices are in each snapshot: (M, N, 3), read-only.

        Example:
            >>> study.points().shape
            (12, 121, 3)
        """
        if self.moves:
            return self._store.read(POINTS, self._rows, slice(None))
        return np.broadcast_to(self.geometry.points, (len(self), *self.geometry.points.shape))

    def save(self, path: PathLike) -> None:
        """Write a study file to `path`, one snapshot at a time.

        Example:
            >>> study.save("saved.h5")
            >>> len(qv.read_study("saved.h5"))
            12
        """
        from quadrom_vtk.study.file.write import save_study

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
            results={name: values[picks] for name, values in self.results.items()},
            names=tuple(self.names[pick] for pick in picks),
            runs=self.runs[picks],
            _rows=self._rows[picks],
        )

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A study in a file travels to workers as the file's name, without its mesh."""
        if self.path is None:
            return super().__reduce_ex__(protocol)
        own = {name: getattr(self, name) for name in _BY_ROW}
        return _reopen, (self.path, self._store.seal, tuple(self._store.shapes), own)

    def __repr__(self) -> str:
        return (
            f"Study({len(self)} snapshots, {len(self.geometry.points)} vertices, "
            f"parameters={list(self.parameters)}, fields={list(self.field_names)})"
        )

    def _repr_html_(self) -> str:
        """What is known without reading a snapshot."""
        ranges, results = (
            [(name, f"{v.min():g}", f"{v.max():g}") for name, v in of.items()]
            for of in (self.parameters, self.results)
        )
        fields = [
            (name, str(self.components(name)), ", ".join(self.locations(name)))
            for name in self.field_names
        ]
        return for_notebook(
            tag("p", f"Study of {len(self)} snapshots on {len(self.geometry.points):,} vertices"),
            table(("parameter", "from", "to"), ranges),
            table(("field", "components", "at"), fields),
            table(("result", "from", "to"), results) if results else "",
        )

    def _key(self, field: str, at: str = VERTICES) -> Key:
        where = self.path or "The study"
        if Key(field) not in self._store.shapes:
            raise QuadROMError(f"{where}: no field {field!r}. {choices(field, self.field_names)}")
        if Key(field, at) not in self._store.shapes:
            remedy = (
                "Convert the runs again, without --no-cells."
                if self.solved_at.get(field) != VERTICES
                and Key(field, CELLS) not in self._store.shapes
                else f"The runs have it only at the {' and '.join(self.locations(field))}."
            )
            raise QuadROMError(f"{where}: has no values of {field!r} on the {at}. {remedy}")
        return Key(field, at)


def open_study(path: PathLike, fields: Sequence[str] | None = None) -> Study:
    """The study in a file, with all its fields or some. The snapshots stay in the file."""
    from quadrom_vtk.study.file.read import read_contents

    study = Study(**vars(read_contents(Path(path))))
    if fields is None:
        return study
    for name in fields:
        study.locations(name)  # It names a field that is not there.
    return narrowed(study, [k for n in (*fields, "") for k in study._store.shapes if k.field == n])


def narrowed(study: Study, keys: Sequence[Key]) -> Study:
    """The study with only these of its arrays."""
    store = copy.copy(study._store)
    store.shapes = {key: store.shapes[key] for key in keys}
    return replace(study, _store=store)


def _reopen(path: Path, seal: int, keys: tuple[Key, ...], changes: dict[str, Any]) -> Study:
    """What a study in a file unpickles to, in a worker."""
    return replace(_open_once(path, seal, keys), **changes)


@functools.lru_cache(maxsize=1)
def _open_once(path: Path, seal: int, keys: tuple[Key, ...]) -> Study:
    from quadrom_vtk.study.file.store import replaced

    if not path.exists():
        raise QuadROMError(
            f"{path}: a worker cannot see this file. Keep the study on a file system that all "
            "the workers share, under the same path."
        )
    study = open_study(path)
    if study._store.seal != seal:
        raise replaced(path)
    return narrowed(study, keys)


def _runs(parameters: Mapping[str, FloatArray], time: str) -> IntArray:
    others = [values for name, values in parameters.items() if name != time]
    if not others:
        return np.zeros(len(parameters[time]), np.int64)
    numbers: dict[tuple[float, ...], int] = {}
    return np.array([numbers.setdefault(row, len(numbers)) for row in zip(*others, strict=True)])
