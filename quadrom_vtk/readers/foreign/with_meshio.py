"""One file in any of meshio's formats as plain arrays. Runs in the child process."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from meshio._vtk_common import meshio_to_vtk_order, meshio_to_vtk_type

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.foreign.misread import refuse_misread
from quadrom_vtk.readers.pieces import plain_mesh

_LABELS = re.compile(r"(avsucd|gmsh|medit|nastran|netgen|obj|su2|tetgen|ugrid):|(cell|point)_tags$")


def read(path: Path, time: float | None = None) -> list[dict[str, Any]]:
    """The file's one data set."""
    return pieces_of(_read(path))


def pieces_of(mesh: Any) -> list[dict[str, Any]]:
    """The cells of the highest dimension, and their fields. The others only mark boundaries."""
    if not len(mesh.points):
        return []
    highest = max((block.dim for block in mesh.cells if len(block)), default=0)
    kept = [at for at, block in enumerate(mesh.cells) if block.dim == highest and len(block)]
    connectivity, sizes, types = ([np.zeros(0, np.int64)] for _ in range(3))
    for block in (mesh.cells[at] for at in kept):
        if block.type not in meshio_to_vtk_type:
            raise QuadROMError(f"its {block.type} cells are not supported. Save it as .vtu.")
        order = meshio_to_vtk_order(block.type)
        nodes = np.asarray(block.data, np.int64)[:, slice(None) if order is None else order]
        connectivity.append(nodes.ravel())
        sizes.append(np.full(len(nodes), nodes.shape[1]))
        types.append(np.full(len(nodes), meshio_to_vtk_type[block.type]))
    cells = map(np.concatenate, (connectivity, sizes, types))
    on_cells = {
        name: np.concatenate([blocks[at] for at in kept])
        for name, blocks in mesh.cell_data.items()
        if kept and not _LABELS.match(name)
    }
    return [
        {
            "mesh": plain_mesh(mesh.points, *cells).arrays(),
            "on_points": _fields(mesh.point_data),
            "on_cells": _fields(on_cells),
        }
    ]


def _read(path: Path) -> Any:
    if not path.name.lower().endswith(tuple(meshio.extension_to_filetypes)):
        raise QuadROMError(
            "is not in a known format. Give an OpenFOAM case, an .xdmf file (not its .h5), "
            "a .bp folder, a VTK, EnSight or CGNS file, "
            "or a mesh file that meshio reads."
        )
    with path.open("rb") as file:
        if b"<function_data" in file.read(256):
            raise QuadROMError("holds a dolfin function without its mesh. Write it as XDMF.")
    refuse_misread(path)
    # meshio looks for included files in the current folder first.
    os.chdir(path.parent)
    try:
        return meshio.read(path)
    except ImportError as error:
        raise QuadROMError(f"this format needs the package {error.name}. Install it.") from error
    finally:
        os.chdir(path.anchor)


def _fields(arrays: Mapping[str, Any]) -> dict[str, FloatArray]:
    """The numeric arrays, (n, C)."""
    return {
        name: np.asarray(values, np.float64).reshape(len(values), -1)
        for name, values in arrays.items()
        if np.asarray(values).dtype.kind in "biuf" and not _LABELS.match(name)
    }
