"""The kinds of quantity that a field has, by name."""

from __future__ import annotations

import keyword
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import CELLS, VERTICES
from quadrom_vtk.geometry.sites import sites_of
from quadrom_vtk.geometry.surfaces import Areas
from quadrom_vtk.rom.accuracy.bound import no_cells
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.on_meshes import OnMeshes
from quadrom_vtk.rom.quantities.of_field import Extreme, Reduction, Rule
from quadrom_vtk.rom.quantities.quantity import Quantity
from quadrom_vtk.rom.quantities.regions import Patch, Region, at_point, on_surface

_LOADS = ("force", "moment")


def of_field(
    model: OnMeshes,
    kind: str,
    field: str | None = None,
    *,
    patch: str | None = None,
    surface: Any = None,
    point: Any = None,
    about: Any = None,
    friction: str | None = None,
) -> Quantity:
    """The arguments are `Model.quantity`'s."""
    part = model.field(field)
    _check(kind, part, {"patch": patch, "surface": surface, "point": point}, about, friction)
    if part.lacks(CELLS):
        warn(no_cells(part))
    if point is not None:
        region: Region = at_point(model, part, point)
    elif surface is not None:
        region = on_surface(model, part, surface)
    else:
        region = Region(model, part) if patch is None else Patch(model, part, patch)
    if kind in ("flux", *_LOADS) and not region.has_normals:
        raise QuadROMError(
            f"A {kind} needs a patch, or a surface of polygons; for a plane model, of lines."
        )
    centre = sites_of([(0, 0, 0) if about is None else about], VERTICES, False).points[0]
    if kind in ("min", "max"):
        reduction: Reduction = Extreme(region, part, kind == "max")
    else:
        rule = _rule(kind, part.components, centre)
        reduction = Reduction(region, part, rule, clip=kind in ("mean", "probe"))
    words = [
        quoted(part.name),
        *([quoted(patch)] if patch else ["surface"] * (surface is not None)),
    ]
    words += [f"{value:g}" for value in np.ravel(() if point is None else point)]
    words += [f"about=({', '.join(f'{value:g}' for value in centre)})"] * (about is not None)
    words += [f"friction={quoted(friction or '')}"] * bool(friction)
    sizes = {"force": 3, "moment": 3, "flux": 1, "min": 1, "max": 1}
    quantity = Quantity(
        model, "", sizes.get(kind, part.components), reduction.values, reduction.bounds,
        reduction.solved, costly=reduction.costly,
    )  # fmt: skip
    if friction:
        quantity += _friction(model, kind, friction, patch, centre)
    quantity.name = f"{kind}({', '.join(words)})"
    if kind in _LOADS:
        included = f"includes friction, from {friction}" if friction else "leaves out friction"
        units = "area times length" if kind == "moment" else "area"
        quantity.notes = (f"{quantity.name} {included}. Its unit is {part.name}'s times {units}.",)
    return quantity


def _friction(
    model: OnMeshes, kind: str, field: str, patch: str | None, centre: FloatArray
) -> Quantity:
    """OpenFOAM's wallShearStress is that of the wall on the fluid."""
    part = model.field(field)
    if patch is None or part.components != 3:
        raise QuadROMError("Friction needs a patch, and a vector field such as wallShearStress.")

    def rule(areas: Areas) -> FloatArray:
        if kind == "force":
            return -areas.sizes[:, None, None] * np.eye(3)
        levers = areas.places - areas.sizes[:, None] * centre
        return np.cross(levers[:, None], np.eye(3))

    shear = Reduction(Patch(model, part, patch), part, rule)
    return Quantity(model, field, 3, shear.values, shear.bounds, shear.solved, costly=shear.costly)


def _rule(kind: str, components: int, centre: FloatArray) -> Rule:
    def each(sizes: FloatArray) -> FloatArray:
        return sizes[:, None, None] * np.eye(components)

    rules: dict[str, Rule] = {
        "integral": lambda areas: each(areas.sizes),
        "mean": lambda areas: each(areas.sizes / (areas.sizes.sum() or 1)),
        "flux": lambda areas: areas.vectors[:, None, :components],
        "force": lambda areas: areas.vectors[:, :, None],
        "moment": lambda areas: (areas.moments - np.cross(centre, areas.vectors))[:, :, None],
    }
    return rules["mean" if kind == "probe" else kind]


def _check(kind: str, part: FieldModel, places: dict[str, Any], about: Any, friction: Any) -> None:
    given = [name for name, place in places.items() if place is not None]
    if len(given) > 1:
        raise QuadROMError(f"Give one of {' and '.join(given)}.")
    if (kind == "probe") != (given == ["point"]):
        raise QuadROMError("A probe needs a point, and nothing else takes one.")
    if (about is not None and kind != "moment") or (friction and kind not in _LOADS):
        raise QuadROMError("`about` is for a moment, and `friction` for a force or a moment.")
    if kind == "flux" and part.components not in (2, 3):
        raise QuadROMError(f"A flux is of a vector, and {part.name} is none. Name the velocity.")
    if kind in _LOADS and part.components != 1:
        raise QuadROMError(f"A {kind} is of a pressure, and {part.name} is no scalar.")


def quoted(name: str) -> str:
    return name if name.isidentifier() and not keyword.iskeyword(name) else repr(name)
