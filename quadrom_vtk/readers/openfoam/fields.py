"""A field file's values, in the cells and on the boundary.

VTK's reader gives float32, in which 101325.001 equals 101325.002, and it only logs a fault, so
that the field is just absent. Here values are float64 and every fault is an error.
"""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.conditions import Condition, entries_for, face_values
from quadrom_vtk.readers.openfoam.dictionary import Parser
from quadrom_vtk.readers.openfoam.foam_mesh import FoamMesh
from quadrom_vtk.readers.openfoam.frames import Frames
from quadrom_vtk.readers.openfoam.scanner import COMPONENTS, Scanner
from quadrom_vtk.readers.openfoam.values import values_of

FIELD_CLASS = re.compile(
    "(vol|point)(Scalar|Vector|SphericalTensor|SymmTensor|Tensor)Field(::.*Internal.*)?"
)
_CONTINUOUS = ("cyclic", "cyclicSlip")
# OpenFOAM's xx xy xz yy yz zz, in VTK's order: xx yy zz xy yz xz.
SYMMETRIC_ORDER = [0, 3, 5, 1, 4, 2]


def field_kind(scanner: Scanner) -> tuple[str, str, bool]:
    """Where the values live (vol, point), their type (scalar, ...), and if there is no boundary."""
    name = scanner.header.get("class")
    if name is None:
        raise damaged(scanner.where, "it has no FoamFile header with a class")
    if not (match := FIELD_CLASS.fullmatch(name)):
        raise QuadROMError(
            f"{scanner.where}: is a {name[:60]}, which has no values in cells or at vertices. "
            "Choose a volume or point field."
        )
    return match[1], match[2][0].lower() + match[2][1:], bool(match[3])


def read_field(
    parts: list[tuple[Path, Scanner]], foam_mesh: FoamMesh, case: Path, frames: Frames
) -> dict[str, FloatArray]:
    """The field in the ranks' files, (n,) or (n, C), at each location where it has values."""
    place, kind, bare = field_kind(parts[0][1])
    width, faces = COMPONENTS[kind], foam_mesh.faces
    count = faces.cell_count if place == "vol" else len(faces.points)
    inner: FloatArray = np.empty((count, width))
    conditions = {patch.name: Condition(patch, [], foam_mesh, inner) for patch in faces.patches}
    for (path, scanner), subdomain in zip(parts, foam_mesh.subdomains, strict=True):
        entries, where = Parser(case, foam_mesh.allowance).parse(scanner, path), scanner.where
        rows = subdomain.cells if place == "vol" else subdomain.points
        key = "value" if bare else "internalField"
        inner[rows] = values_of(entries.get(key), (len(rows), width), key, where)
        for patch in subdomain.patches if place == "vol" and not bare else ():
            if patch.size and (patch.physical or patch.kind.startswith("cyclic")):
                own = entries_for(entries.get("boundaryField"), patch, where)
                conditions[patch.name].parts.append((own or {}, patch.size, where))
    found = {VERTICES: inner}
    if place == "vol":
        name = parts[0][0].name.removesuffix(".gz")
        outer = [
            _physical(conditions[patch], name, frames) for patch in foam_mesh.mesh.patches.names
        ]
        sliding = [_coupled(conditions[patch.name]) for patch in foam_mesh.sliding]
        jumps = [
            n
            for n, own in conditions.items()
            if own.patch.kind == "cyclic" and own.has("type") and own.kind not in _CONTINUOUS
        ]
        found = {
            VERTICES: foam_mesh.at_vertices(np.concatenate([inner, *outer, *sliding]), jumps),
            CELLS: inner,
        }
        if outer and not bare:
            found[FACES] = np.concatenate(outer)
    return {at: _for_vtk(values, kind) for at, values in found.items()}


def _physical(condition: Condition, name: str, frames: Frames) -> FloatArray:
    if not condition.parts:
        return condition.beside
    patch, values = condition.patch, face_values(condition, name)
    if condition.kind == "noSlip" and values.shape[1] == 3 and name.partition(".")[0] == "U":
        values = frames.wall_velocities(patch)
    if joint := condition.foam_mesh.joints.get(patch.name):
        if joint.turned:
            warn(
                f"The patch {patch.name!r} doubles a joint that is turned or shifted. Its faces "
                "all take the values of the cells beside them, as if none were a wall."
            )
        own = condition.beside
        coupled = own + joint.weight[:, None] * (condition.inner[joint.beyond] - own)
        values = values + joint.covered[:, None] * (coupled - values)
    return values


def _coupled(condition: Condition) -> FloatArray:
    return condition.entry("value") if condition.has("value") else condition.beside


def _for_vtk(values: FloatArray, kind: str) -> FloatArray:
    if kind == "symmTensor":
        return np.ascontiguousarray(values[:, SYMMETRIC_ORDER])
    return values[:, 0] if values.shape[1] == 1 else values
