"""All that is worked out from a mesh alone, kept while the next case has the same mesh files.

The runs of a sweep nearly always share their mesh, and VTK's reader rebuilds it for each.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.averaging import Averaging
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.patches import Patches
from quadrom_vtk.readers.openfoam.cells import build_cells
from quadrom_vtk.readers.openfoam.constraints import Constraints
from quadrom_vtk.readers.openfoam.joints import Joint, joints_of
from quadrom_vtk.readers.openfoam.layout import CaseCopy
from quadrom_vtk.readers.openfoam.measures import Measures, measures_of
from quadrom_vtk.readers.openfoam.polymesh import MESH_FILES, PolyMesh, PolyPatch, read_polymesh
from quadrom_vtk.readers.openfoam.ranks import Subdomain, join
from quadrom_vtk.readers.openfoam.storage import read_bytes

_SLIDING = ("cyclicAMI", "cyclicPeriodicAMI")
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
    def measures(self) -> Measures:
        return measures_of(self.faces)

    @cached_property
    def joints(self) -> dict[str, Joint]:
        return joints_of(self.faces, self.measures)

    @cached_property
    def sliding(self) -> list[PolyPatch]:
        """The patches that are coupled without a wall, and have values of their own."""
        return [patch for patch in self.faces.patches if patch.kind in _SLIDING and patch.size]

    @cached_property
    def _averaging(self) -> Averaging:
        """A vertex takes its faces on physical patches, else on sliding ones, else its cells."""
        mesh, faces, measures = self.mesh, self.faces, self.measures
        physical, sliding = (
            np.concatenate([np.zeros(0, np.int64), *(patch.faces for patch in patches)])
            for patches in ([p for p in faces.patches if p.physical], self.sliding)
        )
        outer = np.append(physical, sliding)
        counts = np.diff(mesh.offsets), faces.sizes[physical], faces.sizes[sliding]
        vertices = np.append(mesh.connectivity, faces.corners(outer))
        rows = np.repeat(np.arange(faces.cell_count + len(outer)), np.concatenate(counts))
        ranks = np.repeat(np.array([0, 2, 1], np.int8), [own.sum() for own in counts])
        best = np.zeros(len(mesh.points), np.int8)
        best[vertices[ranks == 1]], best[vertices[ranks == 2]] = 1, 2
        kept, skin = ranks == best[vertices], np.arange(len(faces.neighbour), len(faces.owner))
        centres = np.vstack([measures.cells, measures.centres[outer]])
        return Averaging(mesh.points, centres, vertices[kept], rows[kept], faces.surface(skin))

    @cached_property
    def _constraints(self) -> Constraints:
        return Constraints(self.faces, self.measures)

    def at_vertices(self, values: FloatArray, jumps: Collection[str]) -> FloatArray:
        """The cells' values, the physical patches' and the `sliding` ones' -> (N, C).

        The field jumps across the cyclic patches that are named.
        """
        return self._constraints.apply(self._averaging(values), jumps)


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
