"""Carries values at a mesh's vertices to any points."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.axes import round_off
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import extend
from quadrom_vtk.threads import threaded
from quadrom_vtk.transfer.locate.boxes import chunks
from quadrom_vtk.transfer.locate.domain import NOWHERE, Domain
from quadrom_vtk.transfer.locate.search import PointSearch
from quadrom_vtk.transfer.recovery.gradients import Gradients
from quadrom_vtk.transfer.recovery.rings import Rings

_COLUMNS_AT_ONCE = 12


class Transfer:
    """Locates `points` (n, 3) in `mesh`, once, for any number of fields.

    `valid` (n,) marks the points in the domain, its boundary included. The others get NaN or, with
    ``outside="nearest"``, the value at the nearest place in it. Along a direction in which the
    mesh is flat or one cell thick, the domain has no end. A point that is outside by no more than
    `margin` is valid, and takes the nearest value.
    """

    def __init__(
        self, mesh: Mesh, points: FloatArray, outside: str = "nan", margin: float = 0
    ) -> None:
        if outside not in ("nan", "nearest"):
            raise QuadROMError(f"outside must be 'nan' or 'nearest', not {outside!r}.")
        points = np.asarray(points)
        if points.ndim != 2 or points.shape[1] != 3:
            raise QuadROMError(f"The points must have the shape (n, 3), not {points.shape}.")
        self._mesh, self._domain = mesh, Domain(mesh)
        axes = self._domain.axes
        with np.errstate(all="ignore"):  # points may be infinite, and cells may have no volume
            tolerance = round_off(mesh.points, axes.size, points)
            self._at = PointSearch(
                self._domain, axes.local(points), tolerance, outside == "nearest", margin
            )
        self._domain.forget_search()
        self.valid = self._at.valid

    @cached_property
    def points(self) -> FloatArray:
        """Where the values are taken, (n, 3): within a flat or thin mesh, or the nearest place."""
        with np.errstate(invalid="ignore"):
            return self._domain.axes.world(self._at.points)

    def cells(self) -> IntArray:
        """(n,) the cell that each point takes its value from, or -1."""
        return np.append(self._owners(), NOWHERE)[self._at.elements]

    def cell_pairs(self) -> IntArray:
        """(2, pairs) the mesh's cells that share a face, each pair both ways."""
        across, owners = self._domain.neighbours, self._owners()
        self._domain.forget_search()
        elements, sides = np.nonzero(across != NOWHERE)
        pairs = np.array([owners[elements], owners[across[elements, sides]]])
        return pairs[:, pairs[0] != pairs[1]]

    def _owners(self) -> IntArray:
        return np.concatenate([group.cells for group in self._domain.groups])

    def carry(
        self, values: FloatArray, order: int = 2, dtype: DTypeLike = np.float64
    ) -> FloatArray:
        """Values at the vertices (N, K) -> values at the points (n, K).

        Order 1 is the cells' own interpolation. Order 2 is Σ w_i (u_i + ½ g_i·(x − x_i)), with the
        same weights and recovered gradients: it is continuous, and exact for quadratic fields.
        """
        if order not in (1, 2):
            raise QuadROMError(f"order must be 1 (linear) or 2, not {order!r}.")
        if values.ndim != 2 or len(values) != len(self._mesh.points):
            raise QuadROMError(
                f"The values have the shape {values.shape}, but the mesh has "
                f"{len(self._mesh.points)} vertices. Give one row for each."
            )
        carried = np.full((len(self.valid), values.shape[1]), np.nan, dtype)
        for columns in chunks(values.shape[1], _COLUMNS_AT_ONCE):
            some = np.ascontiguousarray(values[:, columns], np.float64)
            table = self._half_tangents(some) if order == 2 else some[:, None]
            self._interpolate(extend(table, self._domain.blends), carried[:, columns])
        return carried

    def doubts(self, values: FloatArray, order: int, rows: IntArray) -> FloatArray:
        """Terms (m, K) whose squares sum to the likely squared error over the points `rows`.

        Each corner of a point's cell gives a value there that is exact for quadratic fields, and
        order 2 is their mean. How far they disagree is of the size of what it misses.
        """
        domain, terms = self._domain, [np.zeros((0, values.shape[1]))]
        table = extend(self._half_tangents(np.asarray(values, np.float64)), domain.blends)
        for shape, part, nodes in domain.by_shape(self._at.elements[rows]):
            weights = shape.weights(self._at.coordinates[:, rows[part]]).clip(0)[:, :, None]
            corners = domain.points[:, nodes].transpose(1, 2, 0)[..., None]
            point, slopes = (weights[..., None] * corners).sum(axis=0), table[nodes, 1:]
            slope = (weights[..., None] * slopes).sum(axis=0)
            own = table[nodes, 0] + (slopes * point + slope * (point - corners)).sum(axis=2)
            terms += list(np.sqrt(weights) * (own - (weights * own).sum(axis=0)))
            if order == 1:
                terms.append((weights * (slopes * (point - corners)).sum(axis=2)).sum(axis=0))
        return np.vstack(terms)

    def _half_tangents(self, values: FloatArray) -> FloatArray:
        """The coefficients (N, 1 + space, K) of u_i + ½ g_i·(x − x_i) as a function of x."""
        slopes = self._gradients.of(values) / 2
        constants = values - np.einsum("njk,jn->nk", slopes, self._domain.points[:, : len(values)])
        return np.concatenate([constants[:, None], slopes], axis=1)

    def _interpolate(self, table: FloatArray, carried: FloatArray) -> None:
        terms, table = table.shape[1], np.ascontiguousarray(table)

        def fill(part: slice) -> None:
            elements, coordinates = self._at.elements[part], self._at.coordinates[:, part]
            points = self._at.points[:, part]
            if self._domain.is_hollow:
                # The weights stop at the facet, so the step off it needs the whole gradient.
                points = 2 * points - self._domain.positions(elements, coordinates)
            factors = np.vstack([np.ones(len(elements)), points[: terms - 1]])
            for shape, rows, nodes in self._domain.by_shape(elements):
                place = rows if len(rows) < len(elements) else slice(None)
                weights = shape.weights(coordinates[:, place])[:, None] * factors[:, place]
                weights = np.ascontiguousarray(weights.reshape(-1, len(rows)).T)
                corners = table.take(nodes.T, axis=0).reshape(*weights.shape, -1)
                carried[part][place] = (weights[:, None] @ corners)[:, 0]

        threaded(fill, chunks(len(carried), 8192))

    @cached_property
    def _gradients(self) -> Gradients:
        domain, count = self._domain, len(self._mesh.points)
        used = np.zeros(domain.starts[-1], bool)
        used[self._at.elements[self._at.elements != NOWHERE]] = True
        wanted = np.zeros(domain.points.shape[1], bool)
        cells = np.zeros(len(self._mesh.cell_types), bool)
        for group, start in zip(domain.groups, domain.starts, strict=False):
            wanted[group.nodes[used[start : start + len(group.nodes)]]] = True
            if domain.dimension:
                cells[group.cells] = True
        for blend in domain.blends:
            wanted[blend.vertices[wanted[count : count + len(blend.vertices)]]] = True
            count += len(blend.vertices)
        return Gradients(domain, Rings(self._mesh, cells), wanted[: len(self._mesh.points)])
