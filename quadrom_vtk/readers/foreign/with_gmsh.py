"""Gmsh's files as plain arrays. Runs in the child process.

meshio reads the mesh. It would lay the data out as listed, whatever their tags, and keep only the
last step or partition. So the tags and the data are read here.
"""

from __future__ import annotations

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import meshio
import numpy as np
from meshio._common import num_nodes_per_cell

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.foreign import with_meshio

_FORMAT = re.compile(rb"\$MeshFormat\s+(\d)\.?(\d?)\s+(\d)\s+(\d+)")
_DATA = re.compile(rb"^\$(Node|Element|ElementNode)Data\r?\n(.*?)^\$End\1Data\s*", re.M | re.S)


class _Data(NamedTuple):
    name: str
    place: bytes
    time: float
    tags: IntArray
    values: FloatArray


class _Numbers:
    """A section's numbers in turn, from text or from raw bytes."""

    def __init__(self, body: bytes, binary: bool) -> None:
        self._body, self._at = body, 0
        self._text = None if binary else np.array(body.split(), np.float64)

    def take(self, count: int, kind: str) -> Any:
        if self._text is None:
            values = np.frombuffer(self._body, kind, count, self._at)
            self._at += values.nbytes
            return values
        values, self._at = self._text[self._at : self._at + count], self._at + count
        return values.reshape(count).astype(kind)


def times(path: Path) -> list[float]:
    """Those of the data, if they have several."""
    found = sorted({data.time for data in _data(path.read_bytes())})
    return found if len(found) > 1 else []


def read(path: Path, time: float | None) -> list[dict[str, Any]]:
    """The mesh, with the data of that time. What has no value is NaN."""
    content = path.read_bytes()
    if not _FORMAT.search(content):
        raise QuadROMError(
            "is not Gmsh's. Of a Fluent mesh, meshio would read the faces and no cells. "
            "Export CGNS or EnSight from Fluent."
        )
    if not _DATA.search(content):
        return with_meshio.read(path)
    with tempfile.TemporaryDirectory() as folder:
        (bare := Path(folder, "mesh.msh")).write_bytes(_DATA.sub(b"", content))
        mesh = meshio.gmsh.read(bare)
    tags = dict(zip((b"Node", b"Element"), _tags(content, mesh), strict=True))
    fields: dict[tuple[bytes, str], FloatArray] = {}
    for data in _data(content):
        if data.place not in tags:
            print(f"{data.name!r} is ElementNodeData, which is left out.", file=sys.stderr)
        elif time in (None, data.time):
            own, order = tags[data.place], np.argsort(tags[data.place])
            rows = order[np.searchsorted(own, data.tags, sorter=order).clip(max=len(own) - 1)]
            if not np.array_equal(own[rows], data.tags):
                raise ValueError(f"{data.name!r} has a tag that the mesh lacks")
            empty = np.full((len(own), data.values.shape[1]), np.nan)
            fields.setdefault((data.place, data.name), empty)[rows] = data.values
    ends = np.cumsum([len(block) for block in mesh.cells])[:-1]
    mesh.point_data = {name: own for (place, name), own in fields.items() if place == b"Node"}
    mesh.cell_data = {n: np.split(own, ends) for (at, n), own in fields.items() if at != b"Node"}
    return with_meshio.pieces_of(mesh)


def _data(content: bytes) -> Iterator[_Data]:
    header = _FORMAT.search(content)
    for section in _DATA.finditer(content) if header else ():
        groups, body = [], section[2]
        for _ in range(3):  # Its strings, its reals and its integers, each behind their count.
            count, body = body.split(b"\n", 1)
            *lines, body = body.split(b"\n", int(count))
            groups.append([line.strip().strip(b'"').decode(errors="replace") for line in lines])
        (name, *_), reals, (step, width, rows) = groups[0], groups[1], map(int, groups[2][:3])
        if section[1] == b"ElementNode":
            tags, values = np.zeros(0), np.zeros((0, width))
        elif header and header[3] == b"1":
            table = np.frombuffer(body, [("tag", "i4"), ("values", "f8", (width,))], rows)
            tags, values = table["tag"], table["values"]
        else:
            numbers = np.array(body.split(), np.float64).reshape(rows, 1 + width)
            tags, values = numbers[:, 0], numbers[:, 1:]
        yield _Data(
            name, section[1], float(reals[0]) if reals else step, tags.astype(np.int64), values
        )


def _tags(content: bytes, mesh: Any) -> tuple[IntArray, IntArray]:
    """Those of the nodes and of the elements, in the file's order, which is meshio's."""
    header = _FORMAT.search(content)
    assert header is not None
    binary, bodies = (
        header[3] == b"1",
        [
            content.partition(b"$" + name)[2].split(b"\n", 1)[1].partition(b"$End" + name)[0]
            for name in (b"Nodes", b"Elements")
        ],
    )
    if header[1] == b"2":
        return _tags_of_2(bodies[0], bodies[1], binary, len(mesh.points))
    if header[2] == b"0" or not header[2]:
        raise QuadROMError(
            "has data in MSH 4.0, which would be misread. Save it as MSH 4.1 or 2.2."
        )
    size, found = f"u{int(header[4])}", []
    for body, of_nodes in zip(bodies, (True, False), strict=True):
        numbers, tags = _Numbers(body, binary), []
        for _ in range(numbers.take(4, size)[0]):
            kind, count = numbers.take(3, "i4")[2], int(numbers.take(1, size)[0])
            width = 1 if of_nodes else 1 + _nodes(kind)
            tags.append(numbers.take(count * width, size)[::width])
            numbers.take(3 * count * of_nodes, "f8")
        found.append(np.concatenate(tags).astype(np.int64))
    return found[0], found[1]


def _tags_of_2(
    nodes: bytes, elements: bytes, binary: bool, count: int
) -> tuple[IntArray, IntArray]:
    if not binary:
        lines = (body.strip().splitlines()[1:] for body in (nodes, elements))
        first, second = (np.array([int(line.split()[0]) for line in own]) for own in lines)
        return first, second
    table = np.frombuffer(nodes.split(b"\n", 1)[1], [("tag", "i4"), ("at", "f8", (3,))], count)
    total, body = elements.split(b"\n", 1)
    numbers, tags, left = _Numbers(body, True), [], int(total)
    while left > 0:
        kind, rows, labels = numbers.take(3, "i4").tolist()
        width, left = 1 + labels + _nodes(kind), left - rows
        tags.append(numbers.take(rows * width, "i4")[::width])
    return table["tag"].astype(np.int64), np.concatenate(tags).astype(np.int64)


def _nodes(kind: int) -> int:
    return int(num_nodes_per_cell[meshio.gmsh.gmsh_to_meshio_type[kind]])
