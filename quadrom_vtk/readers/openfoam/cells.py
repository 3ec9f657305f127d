"""From faces to VTK's cells, by VTK's own OpenFOAM reader.

It reads a checked, whole, binary copy of the mesh in a temporary folder. So it needs no .foam
file in the case, and sees nothing that could mislead it. The cells are those ParaView shows.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkIOGeometry import vtkOpenFOAMReader

from quadrom_vtk.geometry.grid import from_vtk
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.polymesh import PolyMesh
from quadrom_vtk.readers.openfoam.scanner import header_text


def build_cells(mesh: PolyMesh, where: str) -> Mesh:
    """The mesh with exactly its own vertices, in float64 and in OpenFOAM's order."""
    if not mesh.cell_count:
        raise damaged(where, "the mesh has no cells")
    with tempfile.TemporaryDirectory(prefix="quadrom-") as folder:
        reader = vtkOpenFOAMReader()
        reader.SetFileName(str(_write_copy(mesh.closed(), Path(folder))))
        reader.SetCreateCellToPoint(False)
        reader.Update()
        grid = reader.GetOutput().GetBlock(0)
    if grid is None or grid.GetNumberOfCells() != mesh.cell_count:
        raise damaged(where, "VTK cannot make cells of the mesh's faces")
    return Mesh.from_arrays({**from_vtk(grid).arrays(), "points": mesh.points}, where)


def _write_copy(mesh: PolyMesh, case: Path) -> Path:
    folder = case / "constant" / "polyMesh"
    folder.mkdir(parents=True)
    # The points only fill the place: the true ones may not fit into float32.
    _write(folder / "points", "vectorField", np.zeros_like(mesh.points, "<f4"))
    _write(folder / "faces", "faceCompactList", mesh.offsets, mesh.vertices)
    _write(folder / "owner", "labelList", mesh.owner)
    _write(folder / "neighbour", "labelList", mesh.neighbour)
    inner, faces = len(mesh.neighbour), len(mesh.owner)
    patch = f"1 (all {{ type patch; nFaces {faces - inner}; startFace {inner}; }})\n"
    (folder / "boundary").write_bytes(_header("polyBoundaryMesh", "boundary") + patch.encode())
    (case / "copy.foam").touch()
    return case / "copy.foam"


def _header(kind: str, name: str) -> bytes:
    return header_text("binary", kind, name, arch="LSB;label=64;scalar=32")


def _write(path: Path, kind: str, *lists: NDArray[Any]) -> None:
    with path.open("wb") as file:
        file.write(_header(kind, path.name))
        for values in lists:
            file.write(b"%d\n(" % len(values))
            file.write(values.astype("<f4" if values.ndim == 2 else "<i8", copy=False).tobytes())
            file.write(b")\n")
