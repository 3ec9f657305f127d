"""All that is worked out from a mesh alone, kept while the next case has the same mesh files.

The runs of a sweep nearly always share their mesh, and VTK's reader rebuilds it for each.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.patches import Patches
from quadrom_vtk.readers.openfoam.cells import build_cells
from quadrom_vtk.readers.openfoam.layout import CaseCopy
from quadrom_vtk.readers.openfoam.polymesh import MESH_FILES, PolyMesh, read_polymesh
from quadrom_vtk.readers.openfoam.ranks import Subdomain, join
from quadrom_vtk.readers.openfoam.storage import read_bytes

ADDRESSING = ("cellProcAddressing", "pointProcAddressing")


@dataclass(frozen=True, eq=False)
class FoamMesh:
    """A whole mesh, and each rank's part of it."""

    faces: PolyMesh
    subdomains: list[Subdomain]
    where: str

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh in VTK's layout. It is read-only, as cases share it."""
        mesh = replace(build_cells(self.faces, self.where), patches=self._patches)
        for array in (*mesh.arrays().values(), *mesh.patches.arrays().values()):
            array.flags.writeable = False
        return mesh

    @cached_property
    def _patches(self) -> Patches:
        """The physical patches that have faces."""
        faces = self.faces
        patches = [patch for patch in faces.patches if patch.physical and patch.size]
        outer = np.concatenate([np.zeros(0, np.int64), *(patch.faces for patch in patches)])
        return Patches(
            tuple(patch.name for patch in patches),
            np.cumsum([0, *(patch.size for patch in patches)]),
            faces.corners(outer).astype(np.int64),
            np.append(0, np.cumsum(faces.sizes[outer])),
            faces.owner[outer].astype(np.int64),
        )

    @property
    def allowance(self) -> int:
        """Bytes that a field on this mesh may well unpack to: a tensor in ASCII on every face."""
        return 256 * len(self.faces.owner)

    @cached_property
    def _stencil(self) -> tuple[list[IntArray], IntArray]:
        """Tables of the rows that vertices average, and each vertex's place among their columns.

        There is a (k, n) table for the n vertices that average k rows, as gathering is faster
        than scattering.
        """
        mesh, faces = self.mesh, self.faces
        on_boundary, sizes = mesh.patches.connectivity, np.diff(mesh.patches.offsets)
        face_rows = faces.cell_count + np.repeat(np.arange(len(sizes)), sizes)
        cell_rows = np.repeat(np.arange(faces.cell_count), np.diff(mesh.offsets))
        inside = np.bincount(on_boundary, minlength=len(mesh.points))[mesh.connectivity] == 0
        vertices = np.append(mesh.connectivity[inside], on_boundary)
        rows = np.append(cell_rows[inside], face_rows)[np.argsort(vertices, kind="stable")]
        counts = np.bincount(vertices, minlength=len(mesh.points))
        starts = np.cumsum(counts) - counts
        tables = [rows[starts[counts == k] + np.arange(k)[:, None]] for k in np.unique(counts)]
        return tables, np.argsort(np.argsort(counts, kind="stable"))

    def at_vertices(self, values: FloatArray) -> FloatArray:
        """From the cells' and then the physical patches' values, (rows, C), to (N, C).

        This is the rule of VTK's reader, in float64: a vertex on a physical patch takes the mean
        of its faces on such patches, and any other vertex the mean of its cells.
        """
        tables, places = self._stencil
        with np.errstate(invalid="ignore", over="ignore"):  # a run that diverged
            means = [values.take(t, axis=0).sum(axis=0) / max(len(t), 1) for t in tables]
        return np.concatenate(means).take(places, axis=0)


@dataclass(frozen=True)
class _Loaded:
    copy: CaseCopy
    paths: dict[str, list[Path]]
    contents: dict[str, list[bytes]]
    foam_mesh: FoamMesh


_last: list[_Loaded] = []


def load_mesh(copy: CaseCopy, region: str, time: float) -> FoamMesh:
    """The mesh in force at a time."""
    paths = {name: copy.mesh_file(name, region, time) for name in MESH_FILES}
    if copy.ranks:
        folder = _relative_folder(copy, paths["faces"][0])
        paths |= {name: found for name in ADDRESSING if (found := copy.find(folder / name))}
    last = next(iter(_last), None)
    if last and last.copy is copy and last.paths == paths:  # another time of the same case
        return last.foam_mesh
    contents = {name: [read_bytes(path) for path in paths[name]] for name in paths}
    if last and (last.copy.ranks, last.contents) == (copy.ranks, contents):
        foam_mesh = last.foam_mesh
    else:
        _last.clear()
        del last  # so that two meshes are never held at once
        foam_mesh = _build(copy, paths, contents)
    _last[:] = [_Loaded(copy, paths, contents, foam_mesh)]
    return foam_mesh


def _relative_folder(copy: CaseCopy, file: Path) -> Path:
    return next(file.parent.relative_to(root) for root in copy.roots if root in file.parents)


def _build(
    copy: CaseCopy, paths: dict[str, list[Path]], contents: dict[str, list[bytes]]
) -> FoamMesh:
    files = {name: [s for _, s in copy.scanners(paths[name], contents[name])] for name in paths}
    ranks = range(len(files["faces"]))
    meshes = [read_polymesh({name: files[name][rank] for name in MESH_FILES}) for rank in ranks]
    where = str(paths["faces"][0].parent)
    if not copy.ranks:
        (mesh,) = meshes
        cells, points = np.arange(mesh.cell_count), np.arange(len(mesh.points))
        return FoamMesh(mesh, [Subdomain(cells, points, mesh.patches, mesh.owner)], where)
    orders: list[IntArray | None] = []
    sizes = [mesh.cell_count for mesh in meshes], [len(mesh.points) for mesh in meshes]
    for name, expected in zip(ADDRESSING, sizes, strict=True):
        lists = [scanner.numbers("label")[:, 0] for scanner in files.get(name, [])]
        orders.append(np.concatenate(lists) if list(map(len, lists)) == expected else None)
    whole, subdomains = join(meshes, orders[0], orders[1], str(copy.roots[0].parent))
    return FoamMesh(whole, subdomains, where)
