"""One file that VTK reads, as plain arrays. Runs in the child process."""

from __future__ import annotations

import contextlib
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules import vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import VTK_CHAR, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOLegacy import vtkGenericDataObjectReader

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.grid import blocks, from_vtk, unstructured
from quadrom_vtk.readers.foreign.dolfinx import in_full, is_lagrange, simplified
from quadrom_vtk.readers.foreign.kinds import CGNS, ENSIGHT, VTK_DATA, VTK_HDF

_XML_READERS = {
    ".vtu": vtkIOXML.vtkXMLUnstructuredGridReader,
    ".vtp": vtkIOXML.vtkXMLPolyDataReader,
    ".vts": vtkIOXML.vtkXMLStructuredGridReader,
    ".vtr": vtkIOXML.vtkXMLRectilinearGridReader,
    ".vti": vtkIOXML.vtkXMLImageDataReader,
}
_LEGACY_ARRAYS = ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields")
_BOOKKEEPING = re.compile(r"vtk(Ghost|Original|Valid|Block|Composite)")


def times(path: Path) -> list[float]:
    """Those that the file holds."""
    with _logged(path):
        reader = _reader(path)
        reader.UpdateInformation()
    steps = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) or ()
    if path.suffix.lower() in ENSIGHT:  # Its times are text that VTK rounds to single precision.
        return [float(str(np.float32(time))) for time in steps]
    return list(steps)


def read(path: Path, time: float | None) -> list[dict[str, Any]]:
    """Each non-empty data set in the file."""
    with _logged(path):
        reader = _reader(path)
        if time is None:
            reader.Update()
        else:
            own = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
            reader.UpdateTimeStep(min(own, key=lambda step: abs(step - time)))
    return [_arrays(dataset, path) for dataset in _datasets(reader.GetOutputDataObject(0))]


@contextlib.contextmanager
def _logged(path: Path) -> Iterator[None]:
    """Whatever VTK logs is a failure. A cut legacy file gets no more than a warning."""
    log = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(log)
    yield
    if complaint := log.GetOutput().strip():
        text = complaint if isinstance(complaint, str) else complaint.decode(errors="replace")
        first = text.split("\n\n")[0].partition("\n")[2]
        words = " ".join(re.sub(r"^vtk\w+ \(\w+\):", "", first).split())
        # CGNS files are full of nodes that VTK passes over, and says so.
        if path.suffix.lower() not in CGNS or "ERROR" in text:
            raise ValueError(words)
        print(words, file=sys.stderr)


def _reader(path: Path) -> Any:
    suffix = path.suffix.lower()
    if suffix in VTK_DATA:
        reader = _XML_READERS[suffix]() if suffix in _XML_READERS else _legacy_reader(path)
        reader.SetFileName(str(path))
        return reader
    if suffix in ENSIGHT:
        reader = import_module("vtkmodules.vtkIOEnSight").vtkGenericEnSightReader()
        reader.SetCaseFileName(str(path))
        reader.ReadAllVariablesOn()
        reader.UpdateInformation()
        return reader
    import_module("quadrom_vtk.readers.hdf").check_all_datasets(path)
    module, name = ("CGNSReader", "CGNS") if suffix in CGNS else ("HDF", "HDF")
    reader = getattr(import_module(f"vtkmodules.vtkIO{module}"), f"vtk{name}Reader")()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    if suffix in CGNS:
        for kind in ("Bases", "PointArrays", "CellArrays"):
            getattr(reader, f"EnableAll{kind}")()
        reader.UpdateInformation()
    return reader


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


def _arrays(dataset: Any, path: Path) -> dict[str, Any]:
    ghosts, mesh = dataset.GetPointGhostArray(), from_vtk(dataset)
    lagrange, hdf = is_lagrange(mesh), path.suffix.lower() in VTK_HDF
    fields = [_fields(data) for data in (dataset.GetPointData(), dataset.GetCellData())]
    if lagrange and hdf:
        fields = [{name: in_full(values) for name, values in own.items()} for own in fields]
    return {
        "mesh": simplified(mesh).arrays(),
        "on_points": fields[0],
        "on_cells": fields[1],
        "ghost_points": None if ghosts is None else vtk_to_numpy(ghosts) != 0,
        "by_dolfinx": lagrange and bool(dataset.GetPointData().HasArray("vtkOriginalPointIds")),
    }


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
