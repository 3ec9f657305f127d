"""What dolfinx's VTXWriter wrote, as plain arrays. Runs in the child process.

Each rank has a block of each array, with its ghost points and cells. Nothing marks the ghost cells.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree
from numpy.typing import NDArray

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.foreign.dolfinx import simplified
from quadrom_vtk.readers.pieces import plain_mesh
from quadrom_vtk.readers.welding import first_at_position

_BOOKKEEPING = ("TIME", "vtkOriginalPointIds", "vtkGhostType")


def times(path: Path) -> list[float]:
    """One for each step."""
    with _open(path) as file:
        return _times(file)


def read(path: Path, time: float | None) -> list[dict[str, Any]]:
    """The whole mesh at the last step of that time."""
    with _open(path) as file:
        _check_length(file, path)
        step = max(step for step, own in enumerate(_times(file)) if time in (None, own))
        schema = ElementTree.fromstring(file.read_attribute_string("vtk.xml"))
        names = [
            [item.get("Name") for item in schema.iterfind(f".//{place}/DataArray")]
            for place in ("PointData", "CellData")
        ]
        points, cells = (_blocks(file, name, step, True) for name in ("geometry", "connectivity"))
        numbers, ghosts = _identities(file, step, points, cells)
        on_points, on_cells = (
            {n: np.vstack(_blocks(file, n, step, False)) for n in own if n not in _BOOKKEEPING}
            for own in names
        )
        kind = int(np.ravel(file.read("types"))[0])
    # The owner of a point has its true value, so it comes before the ghosts.
    order = np.argsort(ghosts != 0, kind="stable")
    _, first, places = np.unique(numbers[order], return_index=True, return_inverse=True)
    kept, vertices = order[first], places[np.argsort(order)]
    starts = np.cumsum([0, *map(len, points)])
    nodes = np.vstack(
        [
            vertices[start : start + len(own)][block[:, 1:]]
            for start, own, block in zip(starts, points, cells, strict=False)
        ]
    )
    owned = _owned(nodes, [len(block) for block in cells])
    sizes, types = np.full(len(owned), nodes.shape[1]), np.full(len(owned), kind, np.uint8)
    mesh = simplified(plain_mesh(np.vstack(points)[kept], nodes[owned].ravel(), sizes, types))
    return [
        {
            "mesh": mesh.arrays(),
            "on_points": _rows(on_points, kept, len(numbers)),
            "on_cells": _rows(on_cells, owned, len(nodes)),
            "by_dolfinx": True,
        }
    ]


def _open(path: Path) -> Any:
    try:
        import adios2
    except ImportError:
        raise QuadROMError(
            "is ADIOS2 output, which needs the package adios2. "
            "Install it with: pip install 'quadrom-vtk[adios]'"
        ) from None
    if not (path / "md.idx").is_file():
        raise ValueError("it is not a folder with an md.idx")
    library = adios2.Adios()
    settings = library.declare_io("read")
    # Or else it waits for a writer to finish a file that was cut short.
    settings.set_parameters({"OpenTimeoutSecs": "1", "Threads": "1"})
    file = adios2.Stream(settings, str(path), "rra")
    if "vtk.xml" not in file.available_attributes() or "step" not in file.available_variables():
        raise QuadROMError(
            "was not written by dolfinx's VTXWriter, or has no step yet. Use that writer."
        )
    return file


def _check_length(file: Any, path: Path) -> None:
    """ADIOS2 would wait for ever for values that were cut off."""
    needed = 0
    for name, facts in file.available_variables().items():
        if facts["Shape"] == "" and facts["SingleValue"] == "false":
            blocks = (block for step in file.all_blocks_info(name) for block in step)
            count = sum(math.prod(map(int, block["Count"].split(","))) for block in blocks)
            needed += count * (
                1 if "8" in facts["Type"] else 4 if re.search("32|float", facts["Type"]) else 8
            )
    if needed > sum(part.stat().st_size for part in path.glob("data.*")):
        raise ValueError("its data are cut short")


def _identities(
    file: Any, step: int, points: Sequence[NDArray[Any]], cells: Sequence[NDArray[Any]]
) -> tuple[IntArray, IntArray]:
    """Each point's number in the whole mesh, and whether it is a ghost.

    For a mesh that is reused, dolfinx 0.11 writes both twice at the first step, from freed memory.
    """
    steps = int(file.available_variables()[_BOOKKEEPING[1]]["AvailableStepsCount"])
    for own in range(min(step, steps - 1), steps):
        if len(file.engine.blocks_info(_BOOKKEEPING[1], own)) == len(points):
            numbers, ghosts = (np.vstack(_blocks(file, n, own, False)) for n in _BOOKKEEPING[1:])
            return numbers.ravel(), ghosts.ravel()
    largest = max(range(len(cells)), key=lambda rank: len(cells[rank]))
    nodes = cells[largest][:, 1:]
    mesh = plain_mesh(points[largest], nodes.ravel(), cells[largest][:, 0], nodes[:, 0])
    numbers = first_at_position(np.vstack(points).astype(np.float64), mesh)
    return numbers, 0 * numbers


def _times(file: Any) -> list[float]:
    count = int(file.available_variables()["step"]["AvailableStepsCount"])
    return np.ravel(file.read("step", step_selection=[0, count])).tolist()


def _blocks(file: Any, name: str, step: int, lasting: bool) -> list[NDArray[Any]]:
    """Each rank's (n, C). What is `lasting` may be written at the first step alone."""
    steps = int(file.available_variables()[name]["AvailableStepsCount"])
    step = 0 if lasting and steps == 1 else step
    infos = file.engine.blocks_info(name, step)
    blocks: list[NDArray[Any]] = []
    for block, info in enumerate(infos):
        shape = [int(size) for size in info["Count"].split(",")]
        values = file.read(name, block_id=block, step_selection=[step, 1]) if all(shape) else []
        blocks.append(np.reshape(values, (shape[0], int(np.prod(shape[1:])))))
    return [block.astype(max(blocks, key=len).dtype, copy=False) for block in blocks]


def _owned(nodes: IntArray, counts: list[int]) -> IntArray:
    """One of each cell. A rank lists its ghosts last, so the copy farthest from an end is taken."""
    order = np.argsort(-np.concatenate([np.arange(count)[::-1] for count in counts]), kind="stable")
    if len(counts) == 1:
        return order
    return np.sort(order[np.unique(np.sort(nodes[order], axis=1), axis=0, return_index=True)[1]])


def _rows(fields: dict[str, NDArray[Any]], rows: IntArray, count: int) -> dict[str, NDArray[Any]]:
    if any(len(values) != count for values in fields.values()):
        raise ValueError("a field does not fit the mesh")
    return {name: values[rows].astype(np.float64) for name, values in fields.items()}
