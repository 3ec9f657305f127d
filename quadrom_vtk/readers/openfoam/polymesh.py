"""The files of constant/polyMesh, read in float64 and checked.

VTK's reader rounds the points to float32, and only logs the faults that it finds. It is given
only meshes that pass these checks.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import POLYGON
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.dictionary import Entry, Parser
from quadrom_vtk.readers.openfoam.scanner import Scanner

MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary")
MAX_CELL_VERTICES = 10_000
_CONSTRAINT = re.compile("empty|wedge|symmetry.*|cyclic.*|processor.*|nonConformal.*|overset")


@dataclass(frozen=True)
class PolyPatch:
    """A run of boundary faces."""

    name: str
    kind: str
    start: int
    size: int
    groups: tuple[str, ...] = ()
    other_rank: int = -1
    #: Its entries that name other patches or an axis, such as `neighbourPatch`.
    links: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)

    def link(self, key: str) -> str:
        """The word under one of those keys, or nothing."""
        return "".join(self.links.get(key, ()))

    @property
    def faces(self) -> IntArray:
        """The faces' numbers."""
        return np.arange(self.start, self.start + self.size)

    @property
    def physical(self) -> bool:
        """Whether fields have a boundary condition here, rather than a geometric constraint."""
        return not _CONSTRAINT.fullmatch(self.kind)

    @property
    def between_ranks(self) -> bool:
        """Whether the cells on the other side belong to another rank."""
        return self.kind.startswith("processor")


@dataclass(frozen=True, eq=False)
class PolyMesh:
    """Face i has ``vertices[offsets[i]:offsets[i + 1]]``, and points out of cell ``owner[i]``.

    The first ``len(neighbour)`` faces are internal.
    """

    points: FloatArray
    offsets: IntArray
    vertices: IntArray
    owner: IntArray
    neighbour: IntArray
    patches: tuple[PolyPatch, ...]

    @property
    def cell_count(self) -> int:
        """The number of cells."""
        return int(max(self.owner.max(initial=-1), self.neighbour.max(initial=-1))) + 1

    @property
    def sizes(self) -> IntArray:
        """The number of vertices of each face."""
        return np.diff(self.offsets)

    @property
    def distinct(self) -> IntArray:
        """The faces, without those of a cyclicACMI patch, which its wall has too."""
        kept = np.ones(len(self.owner), bool)
        for patch in self.patches:
            kept[patch.start : patch.start + patch.size] = not patch.link("nonOverlapPatch")
        return np.flatnonzero(kept)

    def closed(self) -> PolyMesh:
        """The mesh of those faces, and no patches."""
        if len(faces := self.distinct) == len(self.owner):
            return self
        offsets = np.append(0, np.cumsum(self.sizes[faces]))
        return replace(
            self, offsets=offsets, vertices=self.corners(faces), owner=self.owner[faces], patches=()
        )

    def corners(self, faces: IntArray, *, reverse: bool = False) -> IntArray:
        """The vertices of these faces, end to end. Reversing keeps each face's first vertex."""
        sizes = self.offsets[faces + 1] - self.offsets[faces]
        place = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        if reverse:
            place = -place % np.repeat(sizes, sizes)
        return self.vertices[np.repeat(self.offsets[faces], sizes) + place]

    def surface(self, faces: IntArray) -> Mesh:
        """Those faces as the cells of a mesh that has all the points."""
        offsets = np.append(0, np.cumsum(self.sizes[faces]))
        return Mesh(
            self.points,
            self.corners(faces).astype(np.int64),
            offsets,
            np.full(len(faces), POLYGON, np.uint8),
        )

    def following(self) -> IntArray:
        """For each item of `vertices`, the next vertex round its face."""
        after = np.roll(self.vertices, -1)
        after[self.offsets[1:] - 1] = self.vertices[self.offsets[:-1]]
        return after

    def cell_sums(self, owned: FloatArray, shared: FloatArray) -> FloatArray:
        """Add up, by cell, a value for each face's owner and one for its neighbour: (cells,)."""
        count, inner = self.cell_count, len(self.neighbour)
        sums = np.bincount(self.owner, owned, count).astype(np.float64)
        return sums + np.bincount(self.neighbour, shared[:inner], count)


def read_polymesh(files: dict[str, Scanner]) -> PolyMesh:
    """The mesh in one rank's `MESH_FILES`."""
    offsets, vertices = _read_faces(files["faces"])
    points = files["points"].numbers("vector")
    owner, neighbour = (files[name].numbers("label")[:, 0] for name in ("owner", "neighbour"))
    faces = len(offsets) - 1
    if len(points) > 2 * len(vertices) or not np.isfinite(points).all():
        raise damaged(files["points"].where, "the points are not finite, or fit no faces")
    if len(vertices) and not 0 <= vertices.min() <= vertices.max() < len(points):
        raise damaged(files["faces"].where, f"a face names a point beyond the {len(points)}")
    if len(owner) != faces or len(neighbour) > faces:
        name = "owner" if len(owner) != faces else "neighbour"
        raise damaged(files[name].where, f"its length does not fit the {faces} faces")
    # Early versions pad the neighbours of boundary faces with -1.
    neighbour = neighbour[: np.count_nonzero(neighbour != -1)]
    for name, cells in (("owner", owner), ("neighbour", neighbour)):
        if len(cells) and not 0 <= cells.min() <= cells.max() < faces:
            raise damaged(files[name].where, "a face names a cell that cannot exist")
    patches = _read_patches(files["boundary"], len(neighbour), faces)
    mesh = PolyMesh(points, offsets, vertices, owner, neighbour, patches)
    if faces and (problem := _cell_problem(mesh.closed())):
        raise damaged(files["faces"].where, f"with owner and neighbour, {problem}")
    return mesh


def _read_faces(scanner: Scanner) -> tuple[IntArray, IntArray]:
    if scanner.header.get("class") == "faceCompactList":
        offsets, vertices = (scanner.numbers("label")[:, 0] for _ in range(2))
        if max(len(offsets), len(vertices)) > len(scanner.data):
            raise scanner.error("it declares more faces than it holds")
        offsets = offsets if len(offsets) else np.zeros(1, np.int64)
    else:
        sizes, vertices = (_binary_faces if scanner.binary else _ascii_faces)(scanner)
        offsets = np.concatenate([[0], np.cumsum(sizes)])
    inside = offsets.min() == offsets[0] == 0 and offsets.max() == offsets[-1] == len(vertices)
    if not inside or (np.diff(offsets) < 3).any():
        raise damaged(scanner.where, "the faces' sizes do not fit their vertices")
    return offsets, vertices


def _ascii_faces(scanner: Scanner) -> tuple[IntArray, IntArray]:
    count = scanner.size()
    # No label is negative, so -1 can mark where each face opens, just behind its size.
    numbers = scanner.parse(scanner.ascii_list().replace(b"(", b" -1 "), np.int64)
    marks = np.flatnonzero(numbers == -1)
    sizes = np.diff(marks, append=len(numbers) + 1) - 2
    if count not in (None, len(marks)) or not np.array_equal(numbers[marks - 1], sizes):
        raise scanner.error("it does not hold the faces that it declares")
    return sizes, np.delete(numbers, np.concatenate([marks - 1, marks]))


def _binary_faces(scanner: Scanner) -> tuple[IntArray, IntArray]:
    count = scanner.size() or 0
    scanner.expect("(")
    label, head = scanner.dtypes("label")[0], re.compile(rb"\s*([0-9]{1,6})\s*\(")
    rows = []
    for _ in range(count):
        match = head.match(scanner.data, scanner.at)
        end = match.end() + int(match[1]) * label.itemsize if match else 0
        if not match or scanner.data[end : end + 1] != b")":
            raise scanner.error("it does not hold the faces that it declares")
        rows.append(scanner.data[match.end() : end])
        scanner.at = end + 1
    sizes = np.array([len(row) // label.itemsize for row in rows], np.int64)
    return sizes, np.frombuffer(b"".join(rows), label).astype(np.int64)


def _read_patches(scanner: Scanner, start: int, end: int) -> tuple[PolyPatch, ...]:
    scanner.size()
    scanner.expect("(")
    patches = []
    for name, entries in Parser().parse(scanner, end=")").items():
        items = entries.items() if isinstance(entries, dict) else []
        words = {key: e.words(key) for key, e in items if isinstance(e, Entry) and key in _KEYS}
        first, size, rank = (_count(words.get(key, [])) for key in _KEYS[:3])
        if first != start or not 0 <= size <= end - start:
            raise damaged(scanner.where, f"the faces of patch {name!r} do not fit the mesh")
        groups = "\n".join(words.get("inGroups", [])).partition("(")[2].split()[:-1]
        kind = "".join(words.get("type", []))
        links = {key: tuple(words[key]) for key in _LINKS if key in words}
        patches.append(PolyPatch(str(name), kind, start, size, tuple(groups), rank, links))
        start += size
    if start != end:
        raise damaged(scanner.where, f"the patches end at face {start} of {end}")
    return tuple(patches)


_LINKS = (
    "neighbourPatch",
    "nonOverlapPatch",
    "originalPatch",
    "referPatch",
    "rotationAxis",
    "transform",
    "transformType",
)
_KEYS = ("startFace", "nFaces", "neighbProcNo", "type", "inGroups", *_LINKS)


def _count(words: list[str]) -> int:
    return int(words[0]) if re.fullmatch("[0-9]{1,15}", " ".join(words)) else -1


def _cell_problem(mesh: PolyMesh) -> str | None:
    sizes = mesh.sizes.astype(np.float64)
    ones = np.ones_like(sizes)
    if mesh.cell_sums(ones, ones).min() < 3:
        return "a cell has fewer than three faces"
    if mesh.cell_sums(sizes, sizes).max() > MAX_CELL_VERTICES:
        return f"a cell's faces have over {MAX_CELL_VERTICES:,} vertices"
    if (mesh.owner[: len(mesh.neighbour)] == mesh.neighbour).any():
        return "a cell is its own neighbour"
    # A closed cell runs along each edge once in each direction, so any antisymmetric function of
    # the edges sums to zero over it. Small whole numbers keep the sum exact.
    first, second = np.random.default_rng(0).integers(2**18, size=(2, len(mesh.points)))
    here, there = mesh.vertices, mesh.following()
    edges = first[here] * second[there] - first[there] * second[here]
    turns = np.add.reduceat(edges, mesh.offsets[:-1]).astype(np.float64)
    if (here == there).any() or mesh.cell_sums(turns, -turns).any():
        return "a cell is not closed; try checkMesh"
    return None
