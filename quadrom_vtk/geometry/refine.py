"""Uniform refinement of a VTK data set, with its arrays."""

from __future__ import annotations

import contextlib
import numbers
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataSet

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.cells import dimension
from quadrom_vtk.geometry.elements import is_curved
from quadrom_vtk.geometry.grid import from_vtk, to_vtk
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import Blend, extend
from quadrom_vtk.geometry.split import halved, linearised, upper_layers

# The measured peak for each vertex of each new cell.
_BYTES_PER_CORNER = 64
_PRESUMED_MEMORY = 32 * 2**30


def refine(dataset: Any, levels: int = 1) -> Any:
    """A copy of a data set or multiblock with every edge halved `levels` times.

    The result is an unstructured grid of linear cells that starts with the original points.
    A mesh that is one cell thick stays so. Point arrays are interpolated linearly, and each cell
    has its parent's values. A pyvista input gives a pyvista output.

    Args:
        dataset: any VTK or pyvista data set or multiblock.
        levels: how many times to halve the edges, from 0.

    Example:
        >>> mesh.n_cells, qv.refine(mesh, 2).n_cells
        (100, 1600)
    """
    levels = checked_levels(levels)
    if not isinstance(dataset, vtkDataSet | vtkCompositeDataSet):
        raise QuadROMError(
            f"Only a VTK or pyvista mesh can be refined, not {type(dataset).__name__}."
        )
    fine = _refined(dataset, levels)
    pyvista = sys.modules.get("pyvista")
    return pyvista.wrap(fine) if pyvista and isinstance(dataset, pyvista.DataObject) else fine


def checked_levels(levels: Any) -> int:
    """A user's refinement level."""
    if not isinstance(levels, numbers.Integral) or int(levels) < 0:
        raise QuadROMError(f"The refinement level must be a whole number from 0, not {levels!r}.")
    return int(levels)


def _refined(dataset: Any, levels: int) -> Any:
    if dataset.IsA("vtkCompositeDataSet"):
        return _refined_blocks(dataset, levels)
    if not levels or not dataset.GetNumberOfCells():
        copy = dataset.NewInstance()
        copy.DeepCopy(dataset)
        return copy
    mesh, parents, steps = refinement(from_vtk(dataset), levels)
    fine = to_vtk(mesh)
    _copy_arrays(dataset.GetPointData(), fine.GetPointData(), _origins(dataset, steps), steps)
    _copy_arrays(dataset.GetCellData(), fine.GetCellData(), parents)
    fine.GetFieldData().DeepCopy(dataset.GetFieldData())
    return fine


def refinement(mesh: Mesh, levels: int) -> tuple[Mesh, IntArray, list[list[Blend]]]:
    """The finer mesh, each cell's parent, and the vertices that each step adds."""
    parents: IntArray = np.arange(len(mesh.cell_types))
    steps = []
    if any(map(is_curved, np.unique(mesh.cell_types).tolist())):
        split = linearised(mesh)
        (mesh, parents), steps = split.apply(mesh), [split.blends]
    for done in range(levels):
        layers = upper_layers(mesh)
        _check_memory(mesh, dimension(mesh) - len(layers), levels, done)
        split = halved(mesh, layers)
        if not split.parts:  # all the cells are empty
            break
        mesh, cells = split.apply(mesh)
        parents = parents[cells]
        steps.append(split.blends)
    return mesh, parents, steps


def _refined_blocks(blocks: Any, levels: int) -> Any:
    fine = blocks.NewInstance()
    fine.CopyStructure(blocks)
    place = blocks.NewIterator()
    place.InitTraversal()
    while not place.IsDoneWithTraversal():
        fine.SetDataSet(place, _refined(place.GetCurrentDataObject(), levels))
        place.GoToNextItem()
    return fine


def _memory() -> int:
    """The machine's bytes, or the container's if they are fewer."""
    memory = _PRESUMED_MEMORY
    with contextlib.suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return memory


def _check_memory(mesh: Mesh, directions: int, levels: int, done: int) -> None:
    # A polyhedron's first split makes eight corners of each vertex of each of its faces.
    needed, memory, fits = (
        _BYTES_PER_CORNER * (len(mesh.connectivity) + len(mesh.faces) // 2),
        _memory(),
        done,
    )
    while fits < min(levels, 64) and (needed := needed * max(2**directions, 2)) <= memory:
        fits += 1
    if fits < levels:
        raise QuadROMError(
            f"Refinement level {levels} would not fit in this machine's {memory / 1e9:.0f} GB of "
            f"memory: each level makes {2**directions} times as many cells. "
            f"Use level {fits} or lower."
        )


def _origins(dataset: Any, steps: list[list[Blend]]) -> IntArray:
    """For each new point an original one beside it."""
    origins = np.arange(dataset.GetNumberOfPoints())
    for blends in steps:
        origins = np.concatenate([origins, *(origins[blend.vertices[:, 0]] for blend in blends)])
    return origins


def _copy_arrays(
    source: Any, target: Any, origins: IntArray, steps: list[list[Blend]] | None = None
) -> None:
    """Real numbers are interpolated through `steps`, if given. The rest come from `origins`."""
    for number in range(source.GetNumberOfArrays()):
        array = source.GetAbstractArray(number)
        if array.IsA("vtkDataArray") and not array.IsA("vtkBitArray"):
            values = original = vtk_to_numpy(array)
            if steps is None or values.dtype.kind != "f":
                values = values[origins]
            else:
                for blends in steps:
                    values = extend(values, blends)
            copy = numpy_to_vtk(values.astype(original.dtype), True, array.GetDataType())
        else:
            copy = array.NewInstance()
            copy.SetNumberOfComponents(array.GetNumberOfComponents())
            for origin in origins.tolist():
                copy.InsertNextTuple(origin, array)
        copy.SetName(array.GetName())
        copy.CopyComponentNames(array)
        place = target.AddArray(copy)
        if (role := source.IsArrayAnAttribute(number)) >= 0:
            target.SetActiveAttribute(place, role)
