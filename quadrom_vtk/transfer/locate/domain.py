"""The region that a mesh covers: its linear elements of the highest dimension."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.axes import local_axes
from quadrom_vtk.geometry.elements import Elements, linear_elements
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import extend
from quadrom_vtk.geometry.reference import VERTEX, ReferenceCell
from quadrom_vtk.geometry.renumbering import vertex_labels
from quadrom_vtk.transfer.locate.boxes import BoxTree, chunks
from quadrom_vtk.transfer.locate.inversion import invert

NOWHERE = -1
_FACES_AT_ONCE = 65_536
_WILD = 1e3


class Domain:
    """Elements are numbered through `groups`. `points` (space, nodes) is on its `axes`."""

    def __init__(self, mesh: Mesh) -> None:
        self.axes = local_axes(mesh)
        groups, self.blends = linear_elements(mesh)
        self.dimension = max((group.shape.dimension for group in groups), default=0)
        self.groups = [group for group in groups if group.shape.dimension == self.dimension]
        if not self.dimension:
            every = np.arange(len(mesh.points))
            self.groups = [Elements(VERTEX, every[:, None], every)]
        self.starts = np.cumsum([0, *(len(group.nodes) for group in self.groups)])
        self.points = np.ascontiguousarray(extend(self.axes.vertices(mesh).T, self.blends).T)
        #: A surface or a curve, which leaves room around it.
        self.is_hollow = self.dimension < len(self.points)

    @cached_property
    def tree(self) -> BoxTree:
        """The elements' boxes."""
        return BoxTree(self.points, [group.nodes.T for group in self.groups])

    def forget_search(self) -> None:
        """Free the tables that only serve to locate points."""
        for name in ("tree", "neighbours"):
            vars(self).pop(name, None)

    def by_shape(self, elements: IntArray) -> Iterator[tuple[ReferenceCell, IntArray, IntArray]]:
        """For each shape among `elements`: the shape, its places there, and the nodes (k, m)."""
        for group, start, end in zip(self.groups, self.starts, self.starts[1:], strict=False):
            rows = np.flatnonzero((start <= elements) & (elements < end))
            if len(rows):
                yield group.shape, rows, group.nodes.take(elements[rows] - start, axis=0).T

    def coordinates(self, elements: IntArray, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Where each point (space, n) is in its element: the parametric coordinates
        (dimension, n), and the weight (faces, n) of each face, above 1 beyond that face."""
        coordinates = np.empty((self.dimension, len(elements)))
        faces = np.zeros((self.neighbours.shape[1], len(elements)))
        for shape, rows, nodes in self.by_shape(elements):
            place = rows if len(rows) < len(elements) else slice(None)
            corners = self.points.take(nodes, axis=1)
            corners -= points[:, None, place]
            found = coordinates[:, place] = invert(shape, corners)
            if shape.faces:
                with np.errstate(all="ignore"):
                    faces[: len(shape.faces), place] = shape.incidence @ shape.weights(found)
            if not shape.is_simplex:
                # Level with a pyramid's apex the coordinates have no bound, and the weights
                # are all round-off.
                wild = rows[np.abs(found).max(axis=0) > _WILD]
                faces[:, wild[faces[:, wild].max(axis=0) < 10]] = np.inf
        return coordinates, faces

    def positions(self, elements: IntArray, coordinates: FloatArray) -> FloatArray:
        """The points (space, n) at these parametric coordinates."""
        points = np.zeros((len(self.points), len(elements)))
        for shape, rows, nodes in self.by_shape(elements):
            weights = shape.weights(coordinates[:, rows])
            points[:, rows] = np.einsum("jkn,kn->jn", self.points.take(nodes, axis=1), weights)
        return points

    @cached_property
    def neighbours(self) -> IntArray:
        """(elements, faces): the element across each face, or NOWHERE."""
        width = max(1, *(len(group.shape.faces) for group in self.groups))
        keys = self._face_keys(width).ravel()
        # Sorting is several times faster than argsort, so each face's number rides in the low bits.
        # Keys that agree in the rest can at worst hide a neighbour, which only costs time.
        mask = np.uint64(2 ** len(keys).bit_length() - 1)
        packed = keys & ~mask
        for part in chunks(len(keys), _FACES_AT_ONCE):
            packed[part] |= np.arange(part.start, part.stop, dtype=np.uint64)
        packed.sort()
        packed &= mask
        across = np.full(len(keys), NOWHERE, np.int32)
        for part in chunks(len(keys) - 1, _FACES_AT_ONCE):
            order = packed[part.start : part.stop + 1].view(np.int64)
            whole = keys.take(order)
            pairs = np.flatnonzero((whole[1:] == whole[:-1]) & (whole[1:] != 0))
            first, second = order[pairs], order[pairs + 1]
            across[first], across[second] = second // width, first // width
        return across.reshape(-1, width)

    def _face_keys(self, width: int) -> IntArray:
        """A number for each face that depends on its nodes but not on their order."""
        labels = vertex_labels(self.points.shape[1])
        keys = np.zeros((self.starts[-1], width), np.uint64)
        for group, start in zip(self.groups, self.starts, strict=False):
            for part in chunks(len(group.nodes)):
                corners = labels.take(group.nodes[part].T)
                for number, face in enumerate(group.shape.faces):
                    keys[start + part.start : start + part.stop, number] = corners[face].sum(axis=0)
        return keys
