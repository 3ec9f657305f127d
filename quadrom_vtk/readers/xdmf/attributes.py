"""An XDMF grid's Attributes as fields, in one shape whichever writer they came from."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.pieces import Piece
from quadrom_vtk.readers.xdmf.checkpoint import corner_values
from quadrom_vtk.readers.xdmf.document import Node
from quadrom_vtk.readers.xdmf.items import first_item, read_floats
from quadrom_vtk.readers.xdmf.lagrange import from_corners
from quadrom_vtk.readers.xdmf.topology import read_mesh

# (AttributeType, stored components) -> which of them each full component is; -1 is zero.
_FULL = {
    ("vector", 2): [0, 1, -1],
    ("tensor", 3): [0, 1, -1, 1, 2, -1, -1, -1, -1],
    ("tensor", 4): [0, 1, -1, 2, 3, -1, -1, -1, -1],
    ("tensor", 6): [0, 1, 2, 1, 3, 4, 2, 4, 5],
}


def named_attributes(grid: Node) -> list[tuple[str, Node]]:
    """The grid's fields. An Attribute centred on the whole grid is a note, not a field."""
    return [
        (attribute.attributes.get("Name") or "unnamed", attribute)
        for attribute in grid.all("Attribute")
        if attribute.word("Center") != "grid"
    ]


def read_piece(grid: Node, names: Sequence[str]) -> Piece:
    """The grid's mesh, with those of the named fields that it has."""
    piece = Piece(read_mesh(grid), by_dolfinx=_by_dolfinx(grid))
    for name, attribute in dict(named_attributes(grid)).items():
        if name in names:
            place, values = _placed(attribute, name, piece)
            place[name] = _in_full(attribute, values)
    return piece


def is_verbatim(grid: Node) -> bool:
    """Whether all its fields are scalars or vectors that need no averaging from cells."""
    return all(
        _kind(own) in ("scalar", "vector")
        and own.word("Center") != "cell"
        and own.word("ElementDegree") != "0"
        for _, own in named_attributes(grid)
    )


def _by_dolfinx(grid: Node) -> bool:
    """It keeps functions in the group Function, and names each grid for its function."""
    return any(
        ":/Function/" in first_item(own).text
        or (name == grid.attributes.get("Name") and first_item(own).word("Format") == "xml")
        for name, own in named_attributes(grid)
        if _kind(own) == "tensor"
    )


def _placed(attribute: Node, name: str, piece: Piece) -> tuple[dict[str, FloatArray], FloatArray]:
    """Where in the piece the values belong, and the values (n, C)."""
    if attribute.word("ItemType") == "finiteelementfunction":
        values = corner_values(attribute, piece.mesh)
        if int(attribute.word("ElementDegree")) == 0:
            return piece.on_cells, values[piece.mesh.offsets[:-1]]
        return piece.on_corners, values
    centre = attribute.word("Center", default="node")
    if centre not in ("node", "cell"):
        raise QuadROMError(
            f"{attribute.path}: field {name!r} is centred on {centre!r}, not on nodes or cells. "
            "Ask for the other fields by name."
        )
    count = len(piece.mesh.points if centre == "node" else piece.mesh.cell_types)
    values = read_floats(first_item(attribute))
    if values.size and count:
        flat = values.ndim == 1 and _kind(attribute) != "scalar" and values.size % count == 0
        values = values.reshape(count if flat else len(values), -1)
        if len(values) == count:
            return (piece.on_points if centre == "node" else piece.on_cells), values
        # In a time series on second-order cells, legacy FEniCS writes the corners' values only.
        if centre == "node" and (linear := from_corners(piece.mesh, values)) is not None:
            return piece.on_corners, linear
    raise damaged(attribute.path, f"field {name!r} has {len(values)} values for {count} {centre}s")


def _kind(attribute: Node) -> str:
    return attribute.word("AttributeType", "Type", default="scalar")


def _in_full(attribute: Node, values: FloatArray) -> FloatArray:
    """Vectors with three components and tensors with nine, as FEniCS's `write` pads them."""
    columns = _FULL.get((_kind(attribute), values.shape[1]))
    return values if columns is None else np.pad(values, ((0, 0), (0, 1)))[:, columns]
