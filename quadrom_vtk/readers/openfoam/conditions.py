"""The values on a patch's faces, worked out as its condition does where none are written."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import warn
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry
from quadrom_vtk.readers.openfoam.foam_mesh import FoamMesh
from quadrom_vtk.readers.openfoam.measures import depths_of
from quadrom_vtk.readers.openfoam.patterns import by_pattern
from quadrom_vtk.readers.openfoam.polymesh import PolyPatch
from quadrom_vtk.readers.openfoam.values import across, mirrored, transformed, units_of, values_of


@dataclass(frozen=True, eq=False)
class Condition:
    """One field's condition on a `patch` of the whole mesh.

    `parts` has each rank's entries, its number of faces and its file. `inner` is the field's cells.
    """

    patch: PolyPatch
    parts: list[tuple[Dictionary, int, str]]
    foam_mesh: FoamMesh
    inner: FloatArray

    @property
    def kind(self) -> str:
        entries, _, where = self.parts[0]
        if not isinstance(kind := entries.get("type"), Entry):
            raise damaged(where, f"patch {self.patch.name!r} has no type")
        return "".join(kind.words(f"the type of patch {self.patch.name!r}"))

    def has(self, key: str) -> bool:
        return bool(self.parts) and key in self.parts[0][0]

    def entry(self, key: str, width: int | None = None) -> FloatArray:
        """(faces, C), or of another `width`."""
        width, what = width or self.inner.shape[1], f"the {key} on patch {self.patch.name!r}"
        return np.concatenate(
            [values_of(own.get(key), (n, width), what, at) for own, n, at in self.parts]
        )

    @property
    def beside(self) -> FloatArray:
        """The values of the cells beside the faces."""
        return self.inner[self.foam_mesh.faces.owner[self.patch.faces]]

    @property
    def normals(self) -> FloatArray:
        return units_of(self.foam_mesh.measures.areas[self.patch.faces])

    @property
    def tangential(self) -> FloatArray:
        return transformed(np.eye(3) - across(self.normals), self.beside)

    def continued(self, key: str) -> FloatArray:
        """The cells' values, continued to the faces by the normal gradient under that key."""
        depths = depths_of(self.foam_mesh.faces, self.foam_mesh.measures, self.patch.faces)
        return self.beside + self.entry(key) * depths[:, None]

    def blended(self, free: FloatArray) -> FloatArray:
        """Between those values and `refValue`, by `valueFraction`."""
        fixed = self.entry("refValue") if self.has("refValue") else 0
        return free + self.entry("valueFraction", 1) * (fixed - free)


_RULES: dict[str, Callable[[Condition], FloatArray]] = {
    **dict.fromkeys(
        ("zeroGradient", "fixedInternalValue", "extrapolatedCalculated", "internal"),
        lambda c: c.beside,
    ),
    **dict.fromkeys(("slip", "symmetry", "symmetryPlane"), lambda c: mirrored(c.normals, c.beside)),
    "noSlip": lambda c: np.zeros_like(c.beside),
    "fixedValue": lambda c: c.entry("value"),
    "calculated": lambda c: c.entry("value"),
    "uniformFixedValue": lambda c: c.entry("uniformValue"),
    "fixedGradient": lambda c: c.continued("gradient"),
    "uniformFixedGradient": lambda c: c.continued("uniformGradient"),
    "mixed": lambda c: c.blended(c.continued("refGradient")),
    "partialSlip": lambda c: c.blended(c.tangential),
    "fixedNormalSlip": lambda c: (
        c.tangential + transformed(across(c.normals), c.entry("fixedValue"))
    ),
    "surfaceNormalFixedValue": lambda c: c.normals * c.entry("refValue", 1),
}
# OpenFOAM ignores a value that is left over in these.
_NEVER_WRITTEN = ("zeroGradient", "slip", "symmetry", "symmetryPlane", "noSlip")


def face_values(condition: Condition, field: str) -> FloatArray:
    """(faces, C)."""
    kind = condition.kind
    if condition.has("value") and kind not in _NEVER_WRITTEN:
        return condition.entry("value")
    if kind in _RULES:
        return _RULES[kind](condition)
    warn(
        f"{field!r} has no value on the patch {condition.patch.name!r}, and its condition {kind} "
        "cannot be worked out here. Its faces take the values of the cells beside them. For the "
        "true ones, read a time that the solver wrote."
    )
    return condition.beside


def entries_for(conditions: Any, patch: PolyPatch, where: str) -> Dictionary | None:
    """OpenFOAM's order: the patch's name, then its groups, then patterns, the last one first."""
    if not isinstance(conditions, dict):
        raise damaged(where, "it has no boundaryField")
    if isinstance(conditions.get(patch.name), dict):
        return conditions[patch.name]
    groups = (*patch.groups, "wall") if patch.kind == "wall" else patch.groups
    for key in reversed(conditions):
        if key in groups and isinstance(conditions[key], dict):
            return conditions[key]
    if (found := by_pattern(conditions, patch.name, where)) is None and patch.physical:
        raise damaged(where, f"boundaryField has no entry for patch {patch.name!r}")
    return found
