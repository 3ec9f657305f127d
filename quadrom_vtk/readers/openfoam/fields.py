"""A field file's values, in the cells and on the boundary.

VTK's reader gives float32, in which 101325.001 equals 101325.002, and it only logs a fault, so
that the field is just absent. Here values are float64 and every fault is an error.
"""

from __future__ import annotations

import re
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry, Parser
from quadrom_vtk.readers.openfoam.foam_mesh import FoamMesh
from quadrom_vtk.readers.openfoam.patterns import by_pattern
from quadrom_vtk.readers.openfoam.polymesh import PolyPatch
from quadrom_vtk.readers.openfoam.scanner import COMPONENTS, Scanner

FIELD_CLASS = re.compile(
    "(vol|point)(Scalar|Vector|SphericalTensor|SymmTensor|Tensor)Field(::.*Internal.*)?"
)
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
    parts: list[tuple[Path, Scanner]], foam_mesh: FoamMesh, case: Path
) -> dict[str, FloatArray]:
    """The field in the ranks' files, (n,) or (n, C), at each location where it has values."""
    place, kind, bare = field_kind(parts[0][1])
    width, faces = COMPONENTS[kind], foam_mesh.faces
    count = faces.cell_count if place == "vol" else len(faces.points)
    inner: FloatArray = np.empty((count, width))
    outer: dict[str, list[FloatArray]] = {p.name: [] for p in faces.patches if p.physical}
    for (path, scanner), subdomain in zip(parts, foam_mesh.subdomains, strict=True):
        entries = Parser(case, foam_mesh.allowance).parse(scanner, path)
        rows = subdomain.cells if place == "vol" else subdomain.points
        key = "value" if bare else "internalField"
        inner[rows] = _values(entries.get(key), (len(rows), width), key, scanner.where)
        for patch in subdomain.patches if place == "vol" else ():
            if patch.physical and patch.size:
                values = None if bare else _patch_values(entries, patch, width, scanner.where)
                beside = subdomain.beside[patch.faces]
                outer[patch.name].append(inner.take(beside, axis=0) if values is None else values)
    found = {VERTICES: inner}
    if place == "vol":
        both = np.concatenate([inner, *chain(*outer.values())])
        found = {VERTICES: foam_mesh.at_vertices(both), CELLS: inner}
        if len(both) > count and not bare:
            found[FACES] = both[count:]
    return {at: _for_vtk(values, kind) for at, values in found.items()}


def _for_vtk(values: FloatArray, kind: str) -> FloatArray:
    if kind == "symmTensor":
        return np.ascontiguousarray(values[:, SYMMETRIC_ORDER])
    return values[:, 0] if values.shape[1] == 1 else values


def _patch_values(
    entries: Dictionary, patch: PolyPatch, width: int, where: str
) -> FloatArray | None:
    """The values on a patch's faces, or None where they are those of the cells beside it."""
    condition = _condition(entries.get("boundaryField"), patch, where)
    what, shape = f"the value on patch {patch.name!r}", (patch.size, width)
    kind = condition.get("type")
    if not isinstance(kind, Entry):
        raise damaged(where, f"patch {patch.name!r} has no type")
    name = "".join(kind.words(f"the type of patch {patch.name!r}"))
    if name == "noSlip":
        return np.zeros(shape)
    # OpenFOAM ignores a value that is left over in a zeroGradient patch.
    if name in ("fixedValue", "calculated") or ("value" in condition and name != "zeroGradient"):
        return _values(condition.get("value"), shape, what, where)
    if name == "uniformFixedValue":
        return _values(condition.get("uniformValue"), shape, what, where)
    return None


def _condition(conditions: Any, patch: PolyPatch, where: str) -> Dictionary:
    """OpenFOAM's order: the patch's name, then its groups, then patterns, the last one first."""
    if not isinstance(conditions, dict):
        raise damaged(where, "it has no boundaryField")
    if isinstance(conditions.get(patch.name), dict):
        return conditions[patch.name]
    groups = (*patch.groups, "wall") if patch.kind == "wall" else patch.groups
    for key in reversed(conditions):
        if key in groups and isinstance(conditions[key], dict):
            return conditions[key]
    if (found := by_pattern(conditions, patch.name, where)) is not None:
        return found
    raise damaged(where, f"boundaryField has no entry for patch {patch.name!r}")


def _values(entry: Any, shape: tuple[int, int], what: str, where: str) -> FloatArray:
    if not isinstance(entry, Entry) or not entry.tokens:
        raise damaged(where, f"{what} is missing")
    tokens = entry.known(what)
    if isinstance(tokens[-1], np.ndarray) and len(tokens) <= 2:
        values = tokens[-1]
    else:
        words = entry.words(what)
        listed = words[0] == "nonuniform"
        if listed or words[0] in ("uniform", "constant"):
            words = words[1:]
        if listed and words[:1] != ["("]:
            words = words[1:]
        try:
            values = np.array([float(word) for word in words if word not in ("(", ")")])
            values = values.reshape(-1 if listed else 1, shape[1])
        except ValueError:
            raise damaged(where, f"{what} is not made of {shape[1]} number(s) a value") from None
        if not listed:
            return np.broadcast_to(values, shape)
    if values.shape != shape and (len(values) or shape[0]):
        raise damaged(
            where,
            f"{what} has {len(values)} values of {values.shape[1]} component(s), but the mesh "
            f"needs {shape[0]} of {shape[1]}",
        )
    return values.reshape(shape)
