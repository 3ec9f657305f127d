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
    piece = Piece(read_mesh(grid))
    places = {
        "node": (piece.on_points, len(piece.mesh.points)),
        "cell": (piece.on_cells, len(piece.mesh.cell_types)),
    }
    for name, attribute in dict(named_attributes(grid)).items():
        if name not in names:
            continue
        centre = attribute.word("Center", default="node")
        if attribute.word("ItemType") == "finiteelementfunction":
            piece.on_corners[name] = _in_full(attribute, corner_values(attribute, piece.mesh))
        elif centre in places:
            fields, count = places[centre]
            values = read_floats(first_item(attribute))
            flat = values.ndim == 1 and attribute.word("AttributeType", "Type") not in (
                "",
                "scalar",
            )
            if (
                not values.size
                or not count
                or (values.size % count if flat else len(values) != count)
            ):
                cause = f"field {name!r} has {len(values)} values for {count} {centre}s"
                raise damaged(grid.path, cause)
            fields[name] = _in_full(attribute, values.reshape(count, -1))
        else:
            raise QuadROMError(
                f"{grid.path}: field {name!r} is centred on {centre!r}, not on nodes or cells. "
                "Ask for the other fields by name."
            )
    return piece


def _in_full(attribute: Node, values: FloatArray) -> FloatArray:
    """Vectors with three components and tensors with nine, as FEniCS's `write` pads them."""
    columns = _FULL.get((attribute.word("AttributeType", "Type"), values.shape[1]))
    return values if columns is None else np.pad(values, ((0, 0), (0, 1)))[:, columns]
