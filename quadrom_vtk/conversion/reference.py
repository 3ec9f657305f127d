"""The first snapshot of a study, which settles its mesh and fields."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from quadrom_vtk.conversion.matching import Matcher
from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.conversion.selection import Selection, digest
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.source import Source
from quadrom_vtk.readers.times import select_time
from quadrom_vtk.study.checks import check_finite
from quadrom_vtk.study.study import Study, open_study


def target_mesh(selection: Selection) -> Mesh | None:
    """The mesh that the user chose to resample to."""
    if selection.mesh is None:
        return None
    region = selection.region if selection.mesh.is_dir() else None
    source = open_case(selection.mesh, region)
    return source.read(select_time(source, "last", str(selection.mesh)), []).mesh


def first_snapshot(
    run: Run, selection: Selection, target: Mesh | None, known: list[Study]
) -> tuple[Study, bool]:
    """A study that starts with this run, and whether it was read now and not found in `known`."""
    source, stamps = selection.open(run.path)
    time, stamp = next(iter(stamps.items()))
    names = selection.fields or _lasting_fields(source, list(stamps), run.path)
    for study in known:
        fits = mesh_digest(study.geometry) == mesh_digest(target) if target else True
        if fits and study._origins[0][1] == stamp and set(names) <= set(study.field_names):
            return open_study(study.path or "", names), False
    solution = source.read(time, names)
    for name in names:
        check_finite(solution.fields[name], name, str(run.path))
    fields = {name: solution.fields[name] for name in names}
    if target is not None:
        mapping = Matcher(target, str(selection.mesh), True).mapping(solution.mesh, str(run.path))
        fields = {name: mapping(values) for name, values in fields.items()}
    study = Study.from_arrays(
        target or solution.mesh,
        {"run": [0]},
        {name: values[None] for name, values in fields.items()},
    )
    return replace(study, names=(run.name,), _origins=[(time, stamp)]), True


def mesh_digest(mesh: Mesh) -> str:
    """Equal for equal meshes."""
    arrays = mesh.arrays().values()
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
