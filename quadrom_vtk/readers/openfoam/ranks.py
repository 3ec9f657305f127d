"""Joining the ranks of a decomposed mesh, as reconstructPar does.

VTK's reader only puts the pieces side by side, which repeats the vertices between ranks, with a
different value on each side.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.boundary import connected_parts
from quadrom_vtk.readers.openfoam.polymesh import PolyMesh, PolyPatch


@dataclass(frozen=True, eq=False)
class Subdomain:
    """What a rank's field files refer to: its cells and points in the whole mesh, its patches.

    `beside` has a cell for each of its faces: the one on the other rank, or else the owner.
    """

    cells: IntArray
    points: IntArray
    patches: tuple[PolyPatch, ...]
    beside: IntArray


def join(
    meshes: list[PolyMesh], cell_order: IntArray | None, point_order: IntArray | None, where: str
) -> tuple[PolyMesh, list[Subdomain]]:
    """The whole mesh. Each of its patches holds the ranks' faces in turn.

    The orders are the ranks' cellProcAddressing and pointProcAddressing, end to end. Where they
    fit the mesh they restore its numbering; a mesh that was made in parallel has none.
    """
    loose, face_starts = _side_by_side(meshes)
    inner = np.concatenate(
        [s + np.arange(len(m.neighbour)) for m, s in zip(meshes, face_starts, strict=True)]
    )
    near, far = _facing(meshes, face_starts, where)
    points = _point_numbers(loose, near, far, point_order, where)
    cells: IntArray = np.arange(loose.cell_count)
    if cell_order is not None and np.array_equal(np.sort(cell_order), cells):
        cells = cell_order
    owner = cells[loose.owner]
    swap = owner[near] > owner[far]
    near, far = np.where(swap, far, near), np.where(swap, near, far)
    inner, neighbour = np.append(inner, near), np.append(cells[loose.neighbour], owner[far])
    order = np.lexsort((neighbour, owner[inner]))
    outer, patches = _boundary(meshes, face_starts, len(inner))
    faces = np.concatenate([inner[order], *outer])
    coordinates = np.empty((points.max(initial=-1) + 1, 3))
    coordinates[points] = loose.points
    offsets = np.append(0, np.cumsum(loose.sizes[faces]))
    whole = PolyMesh(
        coordinates, offsets, points[loose.corners(faces)], owner[faces], neighbour[order], patches
    )
    own_cells = np.split(cells, np.cumsum([mesh.cell_count for mesh in meshes]))
    own_points = np.split(points, np.cumsum([len(mesh.points) for mesh in meshes]))
    owner[near], owner[far] = owner[far], owner[near]
    beside = np.split(owner, face_starts[1:])
    return whole, [
        Subdomain(own_cells[rank], own_points[rank], mesh.patches, beside[rank])
        for rank, mesh in enumerate(meshes)
    ]


def _starts(counts: list[int]) -> list[int]:
    return np.cumsum([0, *counts[:-1]]).tolist()


def _side_by_side(meshes: list[PolyMesh]) -> tuple[PolyMesh, list[int]]:
    """All ranks' lists end to end, and where each rank's faces start."""
    points = _starts([len(mesh.points) for mesh in meshes])
    cells = _starts([mesh.cell_count for mesh in meshes])
    loose = PolyMesh(
        np.concatenate([mesh.points for mesh in meshes]),
        np.append(0, np.cumsum(np.concatenate([mesh.sizes for mesh in meshes]))),
        np.concatenate([mesh.vertices + points[i] for i, mesh in enumerate(meshes)]),
        np.concatenate([mesh.owner + cells[i] for i, mesh in enumerate(meshes)]),
        np.concatenate([mesh.neighbour + cells[i] for i, mesh in enumerate(meshes)]),
        (),
    )
    return loose, _starts([len(mesh.owner) for mesh in meshes])


def _mismatch(where: str, cause: str) -> QuadROMError:
    return QuadROMError(
        f"{where}: the ranks do not fit together ({cause}). Restore any missing processor "
        "folder, and remove those left from another decomposition."
    )


def _facing(meshes: list[PolyMesh], starts: list[int], where: str) -> tuple[IntArray, IntArray]:
    """Each face between two ranks, from either side. OpenFOAM lists them in the same order."""
    sides: dict[tuple[int, int], list[int]] = {}
    for rank, mesh in enumerate(meshes):
        for patch in mesh.patches:
            if patch.kind == "processor" and patch.size:
                faces = (starts[rank] + patch.faces).tolist()
                sides.setdefault((rank, patch.other_rank), []).extend(faces)
    near, far = [], []
    for (rank, other), faces in sides.items():
        if rank == other or len(sides.get((other, rank), [])) != len(faces):
            raise _mismatch(where, f"rank {rank} has faces that rank {other} lacks")
        if rank < other:
            near += faces
            far += sides[other, rank]
    return np.array(near, np.int64), np.array(far, np.int64)


def _point_numbers(
    loose: PolyMesh, near: IntArray, far: IntArray, order: IntArray | None, where: str
) -> IntArray:
    """Each point's number in the whole mesh. Matching faces, not positions, keeps baffles apart."""
    if not np.array_equal(loose.sizes[near], loose.sizes[far]):
        raise _mismatch(where, "a shared face differs between its ranks")
    here, there = loose.corners(near), loose.corners(far, reverse=True)
    tolerance = 1e-4 * np.abs(loose.points).max(initial=0)
    if (np.abs(loose.points[here] / 2 - loose.points[there] / 2) > tolerance).any():
        raise _mismatch(where, "a shared face lies elsewhere on its other rank")
    if order is not None and len(order) == len(loose.points):
        _, first, numbers = np.unique(order, return_index=True, return_inverse=True)
        apart = np.abs(loose.points[first][numbers] / 2 - loose.points / 2)
        if np.array_equal(numbers[here], numbers[there]) and (apart <= tolerance).all():
            return numbers
    return np.unique(connected_parts(len(loose.points), here, there), return_inverse=True)[1]


def _boundary(
    meshes: list[PolyMesh], starts: list[int], start: int
) -> tuple[list[IntArray], tuple[PolyPatch, ...]]:
    parts: dict[tuple[str, bool], list[tuple[PolyPatch, int]]] = {}
    for mesh, offset in zip(meshes, starts, strict=True):
        for patch in mesh.patches:
            if patch.kind != "processor":
                parts.setdefault((patch.name, patch.physical), []).append((patch, offset))
    faces, patches = [], []
    for same in parts.values():
        faces.append(np.concatenate([patch.faces + offset for patch, offset in same]))
        patches.append(replace(same[0][0], start=start, size=len(faces[-1])))
        start += len(faces[-1])
    return faces, tuple(patches)
