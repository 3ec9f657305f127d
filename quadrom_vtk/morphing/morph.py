"""The reference mesh, moved into the shape of a mesh that was made apart from it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import counted
from quadrom_vtk.geometry.core import Core, core_of
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.simplices import Simplices
from quadrom_vtk.geometry.untangle import untangled
from quadrom_vtk.morphing.extension import Extension, stiffness
from quadrom_vtk.morphing.firmness import firmness
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.morphing.loops import Loops
from quadrom_vtk.morphing.mismatch import Mismatch, check_kind
from quadrom_vtk.morphing.sliding import Sliding
from quadrom_vtk.morphing.surfaces import Surfaces
from quadrom_vtk.transfer.locate.projection import Projection


@dataclass(frozen=True, eq=False)
class Morph:
    """The moved vertices, `points` (N, 3), and where to take the run's values for them.

    The two differ on a curved boundary, which the points follow and the run's edges cut.
    """

    points: FloatArray
    samples: FloatArray


class Morpher:
    """All that is worked out once from the reference mesh."""

    def __init__(self, reference: Mesh) -> None:
        self._reference, self._core = reference, core_of(reference)

    def check(self, mesh: Mesh) -> None:
        """Raise `Mismatch` unless the boundaries correspond."""
        core = self._checked(mesh)
        if self._core.dimension > 1:
            self._boundary(mesh, core)

    def onto(self, mesh: Mesh) -> Morph:
        """The reference in that mesh's shape, with no cell inside out, or else `Mismatch`."""
        core, ours = self._checked(mesh), self._core
        if ours.dimension == 1:
            return Morph(*[_stretched(self._reference.points, mesh.points, _all_axes(ours))] * 2)
        hull, other, places = self._boundary(mesh, core)
        if self._as_surface(core):
            both = np.tile(ours.mesh.points, (2, 1, 1))
            both[:, hull.vertices] = places
            return Morph(*both[:, : len(ours.below)])
        places = places + self._sliding(places[0], other)
        moves, space = np.zeros_like(ours.local), ours.dimension
        moves[hull.vertices] = (places[0] - hull.points)[:, :space]
        free = np.ones(len(moves), bool)
        free[hull.vertices] = False
        moved = untangled(self._simplices, ours.local, ours.local + self._extension(moves), free)
        if moved is None:
            raise Mismatch(
                "differs too much from {reference}: its cells would be turned inside out"
            )
        _check_fit(hull, np.pad(moved[hull.vertices], ((0, 0), (0, 3 - space))), other)
        samples = moved.copy()
        samples[hull.vertices] = places[1, :, :space]
        # Across a flat or thin mesh, the points go to the other's plane or faces.
        points = _stretched(self._reference.points, mesh.points, _all_axes(ours)[space:])
        return Morph(*(points + (x - ours.local)[ours.below] @ ours.axes for x in (moved, samples)))

    def _checked(self, mesh: Mesh) -> Core:
        core, ours = core_of(mesh), self._core
        check_kind(mesh, self._reference)
        turned = len(core.axes) != len(ours.axes) or not _parallel(core, ours)
        if core.dimension != ours.dimension or (
            turned and (ours.dimension < 2 or ours.layers or core.layers)
        ):
            raise Mismatch("has other dimensions than {reference}, or lies in another plane")
        if ours.dimension < 2 and (ours.is_hollow or not ours.dimension):
            raise Mismatch("has other cells than {reference}, and only surfaces and solids morph")
        return core

    def _as_surface(self, core: Core) -> bool:
        ours = self._core
        return ours.dimension == 2 and (
            ours.is_hollow or core.is_hollow or not _parallel(core, ours)
        )

    def _boundary(self, mesh: Mesh, core: Core) -> tuple[Hull, Hull, FloatArray]:
        """Our hull, the other's, and where ours goes (2, n, 3): as `points` and as `samples`."""
        as_surface = self._as_surface(core)
        ours = self._whole_surface if as_surface else self._outline
        other = Hull.of(mesh, core, np.eye(3) if as_surface else self._core.axes, as_surface)
        if (count := len(other.outer)) != len(ours.hull.outer):
            raise Mismatch(
                f"has a hole or a body {'more' if count > len(ours.hull.outer) else 'less'} than "
                f"{{reference}}: its boundary has {counted(count, 'part')}, "
                f"and not {len(ours.hull.outer)}"
            )
        places = np.array(ours.onto(other))
        _check_fit(ours.hull, places[0], other)
        return ours.hull, other, places

    @cached_property
    def _outline(self) -> Loops | Surfaces:
        hull = Hull.of(self._reference, self._core, self._core.axes, False)
        return Loops(hull) if self._core.dimension == 2 else Surfaces(hull)

    @cached_property
    def _whole_surface(self) -> Surfaces:
        return Surfaces(Hull.of(self._reference, self._core, np.eye(3), True))

    @cached_property
    def _simplices(self) -> Simplices:
        return Simplices.of(self._core.mesh).sound(self._core.local)

    @cached_property
    def _matrix(self) -> csr_matrix:
        points, outline = self._core.local, self._outline
        padded = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
        return stiffness(self._simplices, points, firmness(outline.hull, outline.sharp, padded))

    @cached_property
    def _extension(self) -> Extension:
        held = np.zeros(len(self._core.local), bool)
        held[self._outline.hull.vertices] = True
        return Extension(self._matrix, held, self._core.local)

    @cached_property
    def _sliding(self) -> Sliding:
        return Sliding(self._outline.hull, self._outline.regions, self._matrix, self._core.local)


def _check_fit(hull: Hull, places: FloatArray, other: Hull) -> None:
    """Every vertex of the other's boundary must lie within a face's size of the moved one."""
    ways, faces = Projection(replace(hull.faces, points=places))(other.points)
    gaps = np.linalg.norm(ways, axis=1)
    allowed = np.maximum(hull.lengths(places)[faces], np.median(other.lengths(other.points)))
    if (gaps > allowed).any():
        raise Mismatch(
            f"has a feature that {{reference}} lacks: its boundary is missed by {gaps.max():.3g}"
        )


def _parallel(core: Core, other: Core) -> bool:
    return bool(np.abs(core.axes.T @ core.axes - other.axes.T @ other.axes).max() < 1e-5)


def _all_axes(core: Core) -> FloatArray:
    """The core's axes, and then those across it: (3, 3)."""
    values, vectors = np.linalg.eigh(np.eye(3) - core.axes.T @ core.axes)
    return np.vstack([core.axes, vectors.T[values > 0.5]])


def _stretched(points: FloatArray, other: FloatArray, axes: FloatArray) -> FloatArray:
    """The points, with the other's range along each of some axes."""
    ours, theirs = points @ axes.T, other @ axes.T
    extents = np.ptp(ours, axis=0)
    shares = (ours - ours.min(axis=0)) / np.where(extents > 1e-5 * np.ptp(points), extents, np.inf)
    return points + (theirs.min(axis=0) + shares * np.ptp(theirs, axis=0) - ours) @ axes
