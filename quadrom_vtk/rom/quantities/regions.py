"""Where a quantity is taken: the domain, a patch, a user's surface or a point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.axes import spanning_axes
from quadrom_vtk.geometry.boundary import patches_of
from quadrom_vtk.geometry.cells import dimension, face_mesh
from quadrom_vtk.geometry.measures import cell_volumes, centroids, corner_means, volumes
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES, Mesh
from quadrom_vtk.geometry.outline import compact
from quadrom_vtk.geometry.sites import Sites, sites_of
from quadrom_vtk.geometry.surfaces import Areas, face_areas, vertex_areas
from quadrom_vtk.rom.accuracy.scoring import SnapshotSource, read_own
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.moving import MovingEvaluator
from quadrom_vtk.rom.on_meshes import OnMeshes
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.rom.placement import place
from quadrom_vtk.rom.shape import combination

# The values (n, C), and what gives their areas.
InRun = tuple[FloatArray, Callable[[], Areas]]


def solved_at(part: FieldModel) -> str:
    """The location of the values that are nearest to the solver's."""
    return CELLS if CELLS in part.expansions else VERTICES


class Region:
    """The whole domain. Its places are the `rows` of those of an `evaluator`.

    It `moves` if they are in other places, or of other sizes, at other parameters.
    """

    rows: IntArray | slice = slice(None)
    has_normals = False

    def __init__(self, model: OnMeshes, part: FieldModel) -> None:
        self.model, self.at = model, solved_at(part)
        self.evaluator: Evaluator = model._stored(self.at)
        self.moves = model.mover(True) is not None
        self.extent = float(np.linalg.norm(np.ptp(model.geometry.points, axis=0)))

    def areas(self, sets: ParameterSets) -> Areas:
        """At one set of parameters."""
        return _plain(volumes(self.model.moved_mesh(sets, aligned=True), self.at))

    def in_run(self, study: SnapshotSource, row: int, part: FieldModel) -> InRun:
        """What the solver had in one snapshot."""
        values = read_own(study, row, part.source, part.magnitude, self.at)
        return values, lambda: _plain(volumes(study.own_mesh(row), self.at))

    def of_basis(
        self, sets: ParameterSets, fields: Callable[[Evaluator], FloatArray], part: FieldModel
    ) -> FloatArray:
        """Some fields (K, m, C) that `fields` makes of an evaluator at home -> (K, n, C) here."""
        there = self.evaluator
        if isinstance(there, MovingEvaluator):
            return np.atleast_3d(there.carried_at(sets, fields, part))
        return fields(there)[:, self.rows]


class _Faces:
    """A patch of one mesh, whose values are `at` a location and in its `rows` there."""

    def __init__(self, mesh: Mesh, name: str, at: str) -> None:
        patches = patches_of(mesh)
        own = patches.faces_of(name)
        faces = face_mesh(mesh.points, patches, own)
        self.mesh, self.vertices = compact(faces), np.unique(faces.connectivity)
        self.rows = own if at == FACES else patches.cells[own] if at == CELLS else self.vertices
        self._at, self._across = at, _across(mesh)
        inner = corner_means(mesh, mesh.points)[patches.cells[own]]
        self._inner = inner if dimension(mesh) == 1 else None
        listed, outward = (face_areas(self.mesh, self._across, p) for p in (self._inner, inner))
        self._signs = np.sign((listed.vectors * outward.vectors).sum(axis=1, keepdims=True))
        if at == FACES and dimension(mesh) == 3:  # A solver's agree, even beside a concave cell.
            self._signs[:] = np.sign(self._signs.sum())

    def areas(self, points: FloatArray | None = None) -> Areas:
        """With its vertices at other `points`, each face keeps its outer side."""
        faces = self.mesh if points is None else replace(self.mesh, points=points)
        sizes, vectors, moments, places = face_areas(faces, self._across, self._inner)
        areas = Areas(sizes, vectors * self._signs, moments * self._signs, places)
        return vertex_areas(faces, areas) if self._at == VERTICES else areas


class Patch(Region):
    """Its normals point out of the domain."""

    has_normals = True

    def __init__(self, model: OnMeshes, part: FieldModel, name: str) -> None:
        super().__init__(model, part)
        self._name, self.at = name, FACES if FACES in part.expansions else self.at
        self._faces = faces = _Faces(model.geometry, name, self.at)
        self.rows, self.evaluator = faces.rows, model._stored(self.at)
        self.extent = float(np.linalg.norm(np.ptp(faces.mesh.points, axis=0))) or self.extent
        self._shape = shape = model.mover(True)
        self._modes = shape.values[:, faces.vertices] if shape else np.zeros(0)

    def areas(self, sets: ParameterSets) -> Areas:
        shape = self._shape
        return self._faces.areas(
            combination(shape.weights_at(sets)[0], self._modes) if shape else None
        )

    def in_run(self, study: SnapshotSource, row: int, part: FieldModel) -> InRun:
        faces = _Faces(study.own_mesh(row), self._name, self.at)
        return read_own(study, row, part.source, part.magnitude, self.at)[faces.rows], faces.areas


class Points(Region):
    """Places that stay where they are, whatever the model's shape."""

    def __init__(self, model: OnMeshes, part: FieldModel, sites: Sites, areas: Areas) -> None:
        super().__init__(model, part)
        self.evaluator, self._sites, self._areas = model.on(sites, at=self.at), sites, areas

    def areas(self, sets: ParameterSets) -> Areas:
        return self._areas

    def in_run(self, study: SnapshotSource, row: int, part: FieldModel) -> InRun:
        there = place(study.own_mesh(row), self._sites, part.sources(self.at), "nan")
        own = [read_own(study, row, part.source, part.magnitude, at) for at in there.sources]
        return there.carry(np.vstack(own)[None], 2, np.float64)[0], lambda: self._areas


def at_point(model: OnMeshes, part: FieldModel, point: Any) -> Points:
    sites = sites_of([point], VERTICES, False)
    region = Points(model, part, sites, _plain(np.ones(1)))
    if model.shape is None and not region.evaluator.valid.all():
        raise QuadROMError(f"The point {point} lies outside the model's domain. Check its units.")
    return region


def on_surface(model: OnMeshes, part: FieldModel, surface: Any) -> Points:
    """The centres of a data set's cells. Its normals are by the order of their vertices."""
    from quadrom_vtk.geometry.grid import from_vtk, unstructured

    if not hasattr(surface, "IsA") or isinstance(surface, np.ndarray):
        raise QuadROMError("A surface must be a VTK or pyvista data set.")
    mesh = from_vtk(unstructured(surface))
    if not len(mesh.cell_types) or not dimension(mesh):
        raise QuadROMError("The surface has no faces or lines. Give one that has.")
    sizes, areas = cell_volumes(mesh), None
    flat = dimension(mesh) == len(spanning_axes(model.geometry)) - 1
    if flat and set(mesh.cell_types.tolist()) <= _RINGS and sizes.all():
        areas = face_areas(mesh, _across(model.geometry))
    region = Points(model, part, Sites(centroids(mesh), mesh), areas or _plain(sizes))
    region.has_normals = areas is not None
    inside = sizes[region.evaluator.valid].sum() / sizes.sum()
    if not inside:
        raise QuadROMError("The surface lies outside the model's domain. Check its units.")
    if inside < 1 - 1e-9:
        warn(f"{100 * (1 - inside):.2g} % of the surface lies outside the domain, and is left out.")
    return region


_RINGS = {3, 5, 7, 9}  # VTK's line, triangle, polygon and quadrilateral


def _plain(sizes: FloatArray) -> Areas:
    return Areas(sizes, *np.zeros((3, 0, 3)))


def _across(mesh: Mesh) -> FloatArray:
    """The normal of a plane mesh, which is +z for one in x and y."""
    axes = spanning_axes(mesh)
    normal = np.cross(*axes) if len(axes) == 2 else np.zeros(3)
    return normal * np.sign(normal[np.abs(normal).argmax()])
