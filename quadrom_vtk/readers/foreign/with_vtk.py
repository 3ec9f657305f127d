"""One VTK file as plain arrays. Runs in the child process."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules import vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import VTK_CHAR, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkGenericDataObjectReader

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.grid import blocks, from_vtk, unstructured
from quadrom_vtk.geometry.mesh import Mesh

_XML_READERS = {
    ".vtu": vtkIOXML.vtkXMLUnstructuredGridReader,
    ".vtp": vtkIOXML.vtkXMLPolyDataReader,
    ".vts": vtkIOXML.vtkXMLStructuredGridReader,
    ".vtr": vtkIOXML.vtkXMLRectilinearGridReader,
    ".vti": vtkIOXML.vtkXMLImageDataReader,
}
_LEGACY_ARRAYS = ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields")
_BOOKKEEPING = re.compile(r"vtk(Ghost|Original|Valid|Block|Composite)")
# (Lagrange type, nodes) -> the ordinary cell that it is. dolfinx writes only Lagrange cells.
_FIRST_ORDER = {(68, 2): 3, (69, 3): 5, (70, 4): 9, (71, 4): 10, (72, 8): 12}


def read(path: Path) -> list[dict[str, Any]]:
    """Each non-empty data set in the file. Whatever VTK logs is a failure."""
    log = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(log)
    if path.suffix.lower() in _XML_READERS:
        reader = _XML_READERS[path.suffix.lower()]()
    else:
        reader = _legacy_reader(path)
    reader.SetFileName(str(path))
    reader.Update()
    # A cut legacy file gets no more than a warning, and values that were never read.
    if complaint := log.GetOutput().strip():
        text = complaint if isinstance(complaint, str) else complaint.decode(errors="replace")
        first = text.split("\n\n")[0].partition("\n")[2]
        raise ValueError(" ".join(re.sub(r"^vtk\w+ \(\w+\):", "", first).split()))
    return [_arrays(dataset) for dataset in _datasets(reader.GetOutputDataObject(0))]


def _legacy_reader(path: Path) -> Any:
    reader = vtkGenericDataObjectReader()
    for kind in _LEGACY_ARRAYS:
        getattr(reader, f"ReadAll{kind}On")()
    with path.open("rb") as file:
        header = b"".join(file.readline() for _ in range(2)) + file.read(64)
        if not re.match(rb".*\n.*\n\s*binary", header, re.IGNORECASE):
            # Where text ends inside an array, VTK 9.7 says nothing and leaves the rest
            # uninitialised. It does complain of a word there, so an empty section is added.
            text = np.frombuffer(header + file.read() + b"\n\nFIELD end 0\n", np.int8)
            reader.SetInputArray(numpy_to_vtk(text, array_type=VTK_CHAR))
            reader.ReadFromInputStringOn()
    return reader


def _datasets(output: Any) -> Iterator[Any]:
    for block in [] if output is None else blocks(output):
        if block.IsA("vtkDataSet") and block.GetNumberOfPoints():
            grid = _without_ghost_cells(block)
            if grid.GetNumberOfPoints():
                yield grid


def _without_ghost_cells(dataset: Any) -> Any:
    if dataset.GetCellGhostArray() is None:
        return dataset
    grid = unstructured(dataset)
    grid.RemoveGhostCells()
    return grid


def _arrays(dataset: Any) -> dict[str, Any]:
    ghosts = dataset.GetPointGhostArray()
    return {
        "mesh": _simplified(from_vtk(dataset)).arrays(),
        "on_points": _fields(dataset.GetPointData()),
        "on_cells": _fields(dataset.GetCellData()),
        "ghost_points": None if ghosts is None else vtk_to_numpy(ghosts) != 0,
    }


def _simplified(mesh: Mesh) -> Mesh:
    sizes = np.diff(mesh.offsets)
    for (kind, nodes), ordinary in _FIRST_ORDER.items():
        mesh.cell_types[(mesh.cell_types == kind) & (sizes == nodes)] = ordinary
    return mesh


def _fields(attributes: Any) -> dict[str, FloatArray]:
    """The numeric arrays, (n, C)."""
    fields = {}
    for index in range(attributes.GetNumberOfArrays()):
        array = attributes.GetArray(index)
        if array is None:
            continue
        name = array.GetName() or "unnamed"
        name = name if isinstance(name, str) else name.decode("latin-1")
        if not _BOOKKEEPING.match(name):
            values = vtk_to_numpy(array).astype(np.float64)
            fields[name] = values.reshape(-1, array.GetNumberOfComponents())
    return fields
