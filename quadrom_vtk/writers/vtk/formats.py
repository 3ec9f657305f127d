"""One data set into one file, by VTK's own writers."""

from __future__ import annotations

import functools
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote
from xml.sax.saxutils import escape

from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonCore import vtkFloatArray
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkIOLegacy import vtkDataSetWriter

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.grid import unstructured

_XML_TYPES = {
    ".vtu": "UnstructuredGrid",
    ".vtp": "PolyData",
    ".vti": "ImageData",
    ".vtr": "RectilinearGrid",
    ".vts": "StructuredGrid",
}
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_LONGEST_LEGACY_NAME = 255
_AT_ONCE = 2**20  # characters


def natural_suffix(dataset: Any) -> str:
    """The XML format that keeps a data set's type."""
    if dataset.IsA("vtkCompositeDataSet"):
        return ".vtm"
    return next((end for end, kind in _XML_TYPES.items() if dataset.IsA(f"vtk{kind}")), ".vtu")


def write_file(dataset: Any, target: Path, named: Path) -> None:
    """Write to `target`, in the format of `named`. Raises OSError if the file is not whole."""
    suffix, natural = named.suffix.lower(), natural_suffix(dataset)
    if suffix not in (natural, ".vtu", ".vtk"):
        raise QuadROMError(
            f"{named}: this data cannot be written as {suffix or 'a file with no suffix'}. "
            f"End the name in {', '.join(dict.fromkeys([natural, '.vtu', '.vtk']))} or .pvd."
        )
    if natural == ".vtm" or (suffix == ".vtu" and not dataset.IsA("vtkUnstructuredGrid")):
        dataset = unstructured(dataset)
    if suffix == ".vtk":
        _check_legacy_names(dataset, named)
        writer = vtkDataSetWriter()
        writer.SetFileTypeToBinary()
        fetch = writer.GetOutputStdString
    else:
        dataset = _with_escaped_names(dataset, named)
        writer = getattr(vtkIOXML, f"vtkXML{_XML_TYPES[suffix]}Writer")()
        writer.SetHeaderTypeToUInt64()
        writer.SetDataModeToBinary()
        writer.SetCompressionLevel(1)
        fetch = writer.GetOutputString
    _write_in_memory(writer, dataset, named)
    text = fetch()  # VTK gives bytes unless they happen to be UTF-8
    with target.open("wb") as file:
        for start in range(0, len(text), _AT_ONCE):
            part = text[start : start + _AT_ONCE]
            file.write(part.encode() if isinstance(part, str) else part)


def _write_in_memory(writer: Any, dataset: Any, named: Path) -> None:
    """On a full disk, VTK's writers abort the process or report success."""
    errors: list[object] = []
    for part in (writer, writer.GetExecutive()):
        part.AddObserver("ErrorEvent", lambda *event: errors.append(event[1]))
    writer.SetInputData(dataset)
    writer.WriteToOutputStringOn()
    if not writer.Write() or writer.GetErrorCode() or errors:
        raise QuadROMError(f"{named}: VTK cannot write this data so. Try another format.")


def _groups(dataset: Any) -> list[Any]:
    return [dataset.GetPointData(), dataset.GetCellData(), dataset.GetFieldData()]


def _names(group: Any) -> list[str]:
    return [group.GetArrayName(index) or "" for index in range(group.GetNumberOfArrays())]


def _check_legacy_names(dataset: Any, named: Path) -> None:
    for name in (name for group in _groups(dataset) for name in _names(group)):
        if len(quote(name)) > _LONGEST_LEGACY_NAME:
            raise QuadROMError(f"{named}: the name {name!r} is too long for .vtk. Write a .vtu.")


def _with_escaped_names(dataset: Any, named: Path) -> Any:
    """A shallow copy whose arrays' names can stand in XML, where VTK puts them as they are."""
    copy = dataset.NewInstance()
    copy.ShallowCopy(dataset)
    for group in _groups(copy):
        names = _names(group)
        for name in names:
            if re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", name):
                raise QuadROMError(f"{named}: XML cannot hold the name {name!r}. Write a .vtk.")
        if all(escape(name, _ENTITIES) == name for name in names) or _vtk_escapes():
            continue
        arrays = [group.GetAbstractArray(index) for index in range(len(names))]
        group.Initialize()
        for name, array in zip(names, arrays, strict=True):
            renamed = array.NewInstance()
            renamed.DeepCopy(array)
            renamed.SetName(escape(name, _ENTITIES))
            group.AddArray(renamed)
    return copy


@functools.cache
def _vtk_escapes() -> bool:
    """No release does so far. One that did would escape the names a second time."""
    probe, array, writer = vtkPolyData(), vtkFloatArray(), vtkIOXML.vtkXMLPolyDataWriter()
    array.SetName("a&b")
    probe.GetFieldData().AddArray(array)
    writer.SetInputData(probe)
    writer.WriteToOutputStringOn()
    writer.Write()
    return "a&amp;b" in writer.GetOutputString()
