"""Finding how a run's mesh lies against the study's, by the positions of their vertices."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.conversion.mapping import MeshMapping
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.renumbering import Renumbering
from quadrom_vtk.transfer.carry import Transfer

# Two vertices are one if they differ by no more than six printed digits allow, and by far less
# than the distance to their neighbours.
_OF_THE_COORDINATES = 1e-5
_OF_THE_SPACING = 0.05
_COINCIDENT = 1e-12  # of the mesh's size
_SAME_DOMAIN = 0.03  # of the mesh's size: the most by which facets on a curved wall may differ


_MORPH = "If the runs differ in shape, add --morph (morph=True)."


class OtherMesh(QuadROMError):
    """A run's vertices are not the study's."""


class Remeshed(OtherMesh):
    """A run's shape corresponds to the study's, but it has other cells."""


class Matcher:
    """The study's mesh, with a name for it in messages, and what is needed to search it."""

    def __init__(self, reference: Mesh, name: str, resample: bool) -> None:
        self._reference, self._name, self._resample = reference, name, resample
        self._last: MeshMapping | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_last": None}

    def mapping(self, mesh: Mesh, where: str) -> MeshMapping:
        """From `mesh` to the study's, or an error that starts with `where`."""
        # The times of a run, and often the runs of a batch, share a mesh.
        if self._last is None or not same_with_patches(mesh, self._last.mesh):
            self._last = self._search(mesh, where)
        return self._last

    def _renumbered(self, mesh: Mesh, vertices: IntArray | slice) -> MeshMapping:
        return MeshMapping(self._reference, mesh, Renumbering(self._reference, mesh, vertices))

    def _search(self, mesh: Mesh, where: str) -> MeshMapping:
        reference = self._reference
        if _same_mesh(mesh, reference):
            return self._renumbered(mesh, slice(None))
        same_count = len(mesh.points) == len(reference.points)
        same_cells = same_count and same_connectivity(mesh, reference)
        if same_cells and self._near(mesh.points):
            return self._renumbered(mesh, slice(None))
        if same_count and (order := self._order(mesh)) is not None:
            return self._renumbered(mesh, order)
        if self._resample:
            return self._carrier(mesh, where, same_cells)
        if same_cells:
            raise OtherMesh(
                f"{where}: {self._moved(mesh)} {_MORPH} If the domain is the "
                "same, --resample (resample=True) carries the values over by position."
            )
        differs = ", at other positions" if same_count else ""
        raise OtherMesh(
            f"{where}: is on another mesh. It has {_size(mesh)}, and {self._name} has "
            f"{_size(reference)}{differs}. {_MORPH} If the domain is the same, --resample "
            "(resample=True) carries the values to one mesh."
        )

    def _moved(self, mesh: Mesh) -> str:
        shift = np.linalg.norm(mesh.points - self._reference.points, axis=1).max()
        return (
            f"has the same connectivity as {self._name}, but its vertices have moved, "
            f"by up to {shift:.3g}."
        )

    def _near(self, points: FloatArray) -> bool:
        """Whether each point is at the reference vertex of its number."""
        gaps = np.linalg.norm(points - self._reference.points, axis=1)
        if gaps.max() > _OF_THE_COORDINATES * np.abs(points).max():
            return False
        return bool((gaps <= _OF_THE_SPACING * self._spacing[0]).all())

    def _order(self, mesh: Mesh) -> IntArray | None:
        """For each reference vertex, the run's vertex at that position, if all have one."""
        tree = self._nudged_tree if self._spacing[1] else self._tree
        _, homes = tree.query(self._nudged(mesh) if self._spacing[1] else mesh.points)
        order = np.full(len(homes), -1)
        order[homes] = np.arange(len(homes))
        return order if order.min() >= 0 and self._near(mesh.points[order]) else None

    @cached_property
    def _tree(self) -> Any:
        return _search_tree(self._reference.points)

    @cached_property
    def _nudged_tree(self) -> Any:
        return _search_tree(self._nudged(self._reference))

    @cached_property
    def _spacing(self) -> tuple[FloatArray, bool]:
        """(N,) the distance to the nearest vertex elsewhere, and whether any two coincide."""
        points = self._reference.points
        spacing, least = np.zeros(len(points)), _COINCIDENT * _diagonal(points)
        todo, neighbour = np.arange(len(points)), 2
        while len(todo):
            spacing[todo] = self._tree.query(points[todo], k=[neighbour])[0][:, 0]
            todo, neighbour = todo[spacing[todo] <= least], 2 * neighbour
        return spacing, neighbour > 4

    @staticmethod
    def _nudged(mesh: Mesh) -> FloatArray:
        """The vertices, drawn towards their cells: this parts the two sides of a baffle."""
        sizes = np.diff(mesh.offsets)
        cells = np.repeat(np.arange(len(sizes)), sizes)
        valence = np.bincount(mesh.connectivity, minlength=len(mesh.points))
        nudged = mesh.points.copy()
        for axis, coordinates in enumerate(mesh.points[mesh.connectivity].T):
            centres = np.bincount(cells, coordinates)[cells] / sizes[cells]
            pull = np.bincount(mesh.connectivity, centres - coordinates, len(nudged))
            nudged[:, axis] += 0.25 * pull / np.maximum(valence, 1)
        return nudged

    def _carrier(self, mesh: Mesh, where: str, moved: bool) -> MeshMapping:
        points = self._reference.points
        transfer = Transfer(mesh, points, outside="nearest")
        outside = ~transfer.valid
        if outside.any():
            gap = np.linalg.norm(transfer.points[outside] - points[outside], axis=1).max()
            fault = (
                f"{outside.sum()} of the {len(points)} vertices of {self._name} lie outside it, "
                f"by up to {gap:.3g}"
            )
            if gap > _SAME_DOMAIN * _diagonal(points):
                raise OtherMesh(
                    f"{where}: covers another domain: {fault}. Leave the run out, or resample "
                    "to a mesh that all the runs cover. If the shape is meant to change, give "
                    "--morph (morph=True) instead."
                )
            warn(f"{where}: {fault}. They take the nearest value.")
        elif moved:
            warn(f"{where}: {self._moved(mesh)} Its values are carried over by position.")
        return MeshMapping(self._reference, mesh, transfer=transfer)


def _search_tree(points: FloatArray) -> Any:
    from scipy.spatial import cKDTree  # slow to import, and most studies never need it

    return cKDTree(points, balanced_tree=False)


def _same_mesh(mesh: Mesh, other: Mesh) -> bool:
    return mesh is other or (
        np.array_equal(mesh.points, other.points) and same_connectivity(mesh, other)
    )


def same_with_patches(mesh: Mesh, other: Mesh) -> bool:
    """Whether two meshes are equal in every array."""
    faces = (each.patches.arrays().values() for each in (mesh, other))
    return _same_mesh(mesh, other) and all(map(np.array_equal, *faces))


def same_connectivity(mesh: Mesh, other: Mesh) -> bool:
    """Whether they are equal but for the vertices' positions."""
    pairs = (mesh.offsets, other.offsets), (mesh.connectivity, other.connectivity)
    return len(mesh.points) == len(other.points) and all(np.array_equal(*pair) for pair in pairs)


def _diagonal(points: FloatArray) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def _size(mesh: Mesh) -> str:
    return f"{len(mesh.points)} vertices and {len(mesh.cell_types)} cells"
