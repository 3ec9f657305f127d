"""A mesh's boundary as patches, where the solver did not list them itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.geometry.cells import FACETED, LINEAR, POLYGON, Batch, batches, dimension, faces
from quadrom_vtk.geometry.curved import shape_and_degree
from quadrom_vtk.geometry.elements import QUADRATIC_POLYGON
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.patches import NO_PATCHES, Patches
from quadrom_vtk.geometry.renumbering import places_of, set_keys, vertex_labels


def patches_of(mesh: Mesh) -> Patches:
    """The solver's patches, or else the boundary's connected parts.

    One part is "boundary". Several are "boundary_1", "boundary_2" and so on, the largest first.
    """
    if mesh.patches.names:
        return mesh.patches
    outer = boundary(mesh)
    if not outer.names:
        return outer
    firsts = np.repeat(outer.connectivity[outer.offsets[:-1]], np.diff(outer.offsets))
    parts = connected_parts(len(mesh.points), firsts, outer.connectivity)[outer.connectivity]
    found, parts = np.unique(parts, return_inverse=True)
    low, high = np.full((len(found), 3), np.inf), np.full((len(found), 3), -np.inf)
    np.minimum.at(low, parts, mesh.points[outer.connectivity])
    np.maximum.at(high, parts, mesh.points[outer.connectivity])
    # By size and then by position, so that the names do not depend on the numbering.
    scale = np.linalg.norm(high.max(axis=0) - low.min(axis=0)) or 1.0
    sizes = (np.linalg.norm(high - low, axis=1) / scale).round(3)
    places = ((low + high - 2 * low.min(axis=0)) / scale).round(3)
    numbers = np.argsort(np.lexsort([*places.T[::-1], -sizes]))
    names = [f"boundary_{n + 1}" for n in range(len(found))] if len(found) > 1 else ["boundary"]
    return grouped(outer, numbers[parts[outer.offsets[:-1]]], names)


def tagged_patches(mesh: Mesh, facets: Mesh, tags: IntArray) -> Patches:
    """A patch for each tag of the boundary. `facets` has the vertices of `mesh`, and a tag each."""
    outer, labels = boundary(mesh), vertex_labels(len(mesh.points))
    corners = _corners(facets)
    places = places_of(
        set_keys(labels, outer.connectivity, outer.offsets), labels[corners].sum(axis=1)
    )
    found, numbers = np.unique(tags[places[places >= 0]], return_inverse=True)
    groups = np.full(len(places), -1)
    groups[places >= 0] = numbers
    return grouped(outer, groups, [str(tag) for tag in found.tolist()])


def boundary(mesh: Mesh) -> Patches:
    """The faces that bound one cell only, as one patch. Those of curved cells are their corners."""
    labels, sides = vertex_labels(len(mesh.points)), list(_sides(mesh))
    if not sides:
        return NO_PATCHES
    keys = [labels[side.vertices].sum(axis=1) for side in sides]
    distinct, counts = np.unique(np.concatenate(keys), return_counts=True)
    single = distinct[counts == 1]
    if not len(single):
        return NO_PATCHES
    rows = [single[np.searchsorted(single[:-1], each)] == each for each in keys]
    rings = [side.vertices[chosen] for side, chosen in zip(sides, rows, strict=True)]
    sizes = np.repeat([ring.shape[1] for ring in rings], [len(ring) for ring in rings])
    return Patches(
        ("boundary",),
        np.array([0, len(sizes)]),
        np.concatenate([ring.ravel() for ring in rings]),
        np.append(0, np.cumsum(sizes)),
        np.concatenate([side.cells[chosen] for side, chosen in zip(sides, rows, strict=True)]),
    )


def grouped(patches: Patches, groups: IntArray, names: Sequence[str]) -> Patches:
    """The same faces, each in the patch that `groups` numbers. Those with -1 are left out."""
    order = np.argsort(groups, kind="stable")[np.count_nonzero(groups < 0) :]
    sizes = np.diff(patches.offsets)[order]
    offsets = np.append(0, np.cumsum(sizes))
    items = np.arange(offsets[-1]) + np.repeat(patches.offsets[order] - offsets[:-1], sizes)
    starts = np.searchsorted(groups[order], np.arange(len(names) + 1))
    return Patches(tuple(names), starts, patches.connectivity[items], offsets, patches.cells[order])


def connected_parts(count: int, first: IntArray, second: IntArray) -> IntArray:
    """For each of `count` items, the lowest one that these pairs join it to."""
    lowest = np.arange(count)
    while not np.array_equal(lowest[first], lowest[second]):
        np.minimum.at(lowest, lowest[first], lowest[second])
        np.minimum.at(lowest, lowest[second], lowest[first])
        while not np.array_equal(lowest, lowest[lowest]):
            lowest = lowest[lowest]
    return lowest


def _sides(mesh: Mesh) -> Iterator[Batch]:
    """The faces, edges or ends of the cells of the highest dimension."""
    highest = dimension(mesh)
    for batch in map(_straight, batches(mesh)):
        if batch.vtk_type == POLYGON and highest == 2:
            edges = np.stack([batch.vertices, np.roll(batch.vertices, -1, axis=1)], axis=2)
            yield Batch(POLYGON, edges.reshape(-1, 2), batch.cells.repeat(edges.shape[1]))
        elif batch.vtk_type in FACETED or (
            batch.vtk_type in LINEAR and LINEAR[batch.vtk_type].dimension == highest
        ):
            yield from faces(mesh, batch)


def _straight(batch: Batch) -> Batch:
    """Curved cells as the linear ones between their corners, which VTK lists first."""
    kind, size = batch.vtk_type, batch.vertices.shape[1]
    if kind in (*LINEAR, *FACETED, POLYGON):
        return batch
    if kind == QUADRATIC_POLYGON:
        return Batch(POLYGON, batch.vertices[:, : size // 2], batch.cells)
    shape = shape_and_degree(kind, size)[0]
    return Batch(shape.vtk_type, batch.vertices[:, : len(shape.corners)], batch.cells)


def _corners(facets: Mesh) -> IntArray:
    """(facets, corners), or none unless the facets are all of one kind."""
    found = [_straight(batch).vertices for batch in batches(facets)]
    return found[0] if len(found) == 1 else np.zeros((0, 1), np.int64)
