"""The first snapshot of a study, which settles its mesh and fields."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from quadrom_vtk.conversion.mapping import keys_of
from quadrom_vtk.conversion.matching import Matcher
from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.conversion.selection import Selection, digest
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES, Mesh
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.source import Solution, Source
from quadrom_vtk.readers.times import select_time
from quadrom_vtk.study.checks import check_finite
from quadrom_vtk.study.own_mesh import packed
from quadrom_vtk.study.store import OWN_MESH, POINTS, Key, MemoryStore, Shapes
from quadrom_vtk.study.study import Study, narrowed


def target_mesh(selection: Selection) -> Mesh | None:
    """The mesh that the user chose to resample to."""
    if selection.mesh is None:
        return None
    region = selection.region if selection.mesh.is_dir() else None
    source = open_case(selection.mesh, region)
    time = select_time(source, "last", str(selection.mesh))
    return source.with_patches(source.read(time, []).mesh)


def first_snapshot(
    run: Run, selection: Selection, target: Mesh | None, known: list[Study]
) -> tuple[Study, bool]:
    """A study that starts with this run, and whether it was read now and not found in `known`."""
    source, stamps = selection.open(run)
    time, stamp = next(iter(stamps.items()))
    names = selection.fields or _lasting_fields(source, list(stamps), run.path)
    for study in () if selection.morph else known:
        fits = mesh_digest(study.geometry) == mesh_digest(target) if target else True
        if fits and study._origins[0][1] == stamp and all(_has(study, n, selection) for n in names):
            keys = (Key(name, at) for name in names for at in study.locations(name))
            return narrowed(study, list(filter(selection.keeps, keys))), False
    solution = source.read(time, names).named({name: name for name in names})
    study = _study_of(solution, target or source.with_patches(solution.mesh), selection, run)
    if selection.morph:
        study = replace(_with_its_shape(study, selection.remeshed), reference=run.name)
    return replace(study, names=(run.name,), _origins=[(time, stamp)]), True


def _has(study: Study, name: str, selection: Selection) -> bool:
    """Whether a study has a field wherever the solver does. One of version 1 cannot say."""
    if name not in study.field_names or name not in study.solved_at:
        return False
    wanted = study.solved_at[name] == CELLS and selection.keeps(Key(name, CELLS))
    return not wanted or CELLS in study.locations(name)


def _study_of(solution: Solution, mesh: Mesh, selection: Selection, run: Run) -> Study:
    mapping = Matcher(mesh, str(selection.mesh), True).mapping(solution.mesh, str(run.path))
    arrays = {}
    for key in filter(selection.keeps, keys_of(solution, mesh)):
        check_finite(solution.at(key.at)[key.field], key.field, str(run.path), key.at)
        if (values := mapping.values(solution, key)) is not None:
            arrays[key] = values[None]
    fields = {key.field: values for key, values in arrays.items() if key.at == VERTICES}
    study = Study.from_arrays(mesh, {"run": [0]}, fields)
    solved_at = study.solved_at | dict.fromkeys(solution.cells, CELLS)
    return replace(study, _store=MemoryStore(arrays), solved_at=solved_at)


def _with_its_shape(study: Study, remeshed: bool) -> Study:
    mesh = study.geometry
    arrays = {key: study._one(key, 0)[None] for key in study._store.shapes}
    if remeshed:
        arrays |= {key._replace(own=True): values for key, values in arrays.items()}
        arrays[OWN_MESH] = packed(mesh, mesh.patches.names)[None]
    return replace(study, _store=MemoryStore({**arrays, POINTS: mesh.points[None]}))


def mesh_digest(mesh: Mesh, shapes: Shapes | None = None) -> str:
    """Equal for equal meshes. The patches count if any of `shapes` lies on them, or moves."""
    arrays = list(mesh.arrays().values())
    if any(key.at == FACES or key == POINTS for key in shapes or ()):
        arrays += mesh.patches.arrays().values()
    return digest([hashlib.sha256(np.ascontiguousarray(a).data).hexdigest() for a in arrays])


def _lasting_fields(source: Source, times: list[float | None], path: Path) -> tuple[str, ...]:
    """The fields that the run has at all the times."""
    each = [source.field_names(time) for time in times]
    names = tuple(name for name in each[-1] if all(name in found for found in each))
    if not names and all(each):
        raise QuadROMError(
            f"{path}: no field has one name at all the chosen times: first {each[0][0]!r}, last "
            f"{each[-1][0]!r}. Ask for an unnamed FEniCS function by its file, as --field u for "
            "u.xdmf, or choose fewer times."
        )
    if not names:
        raise QuadROMError(f"{path}: has no field at the chosen times. Check that it was solved.")
    if partial := sorted({name for found in each for name in found} - set(names)):
        warn(f"{path}: {', '.join(partial)} left out, as not every chosen time has them.")
    return names
