"""An XDMF grid's Topology and Geometry as a mesh."""

from __future__ import annotations

import weakref

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.pieces import plain_mesh
from quadrom_vtk.readers.xdmf.document import Node
from quadrom_vtk.readers.xdmf.items import first_item, item_file, read_floats, read_indices

# XDMF's names, its code in a Mixed topology, VTK's type, and nodes (0: each cell says how many).
_CELLS = [
    ("polyvertex", 1, 2, 0),
    ("polyline", 2, 4, 0),
    ("polygon", 3, 7, 0),
    ("triangle", 4, 5, 3),
    ("quadrilateral", 5, 9, 4),
    ("tetrahedron", 6, 10, 4),
    ("pyramid", 7, 14, 5),
    ("wedge", 8, 13, 6),
    ("hexahedron", 9, 12, 8),
    ("edge_3", 34, 21, 3),
    ("quadrilateral_9 quad_9", 35, 28, 9),
    ("triangle_6 tri_6", 36, 22, 6),
    ("quadrilateral_8 quad_8", 37, 23, 8),
    ("tetrahedron_10 tet_10", 38, 24, 10),
    ("pyramid_13", 39, 27, 13),
    ("wedge_15", 40, 26, 15),
    ("wedge_18", 41, 32, 18),
    ("hexahedron_20 hex_20", 48, 25, 20),
    ("hexahedron_24 hex_24", 49, 33, 24),
    ("hexahedron_27 hex_27", 50, 29, 27),
]
_BY_NAME = {name: (kind, nodes) for names, _, kind, nodes in _CELLS for name in names.split()}
_BY_CODE = {code: (kind, nodes) for _, code, kind, nodes in _CELLS}
_SIMPLEST = {(2, 1): 1, (4, 2): 3}  # a polyvertex of one node is a vertex, a polyline of two a line

# Runs and time steps that share a mesh read it once, as long as something holds on to it.
_IN_USE: weakref.WeakValueDictionary[object, Mesh] = weakref.WeakValueDictionary()


def read_mesh(grid: Node) -> Mesh:
    """The mesh of a Uniform grid."""
    topologies, geometries = grid.all("Topology"), grid.all("Geometry")
    if not topologies or not geometries:
        raise damaged(grid.path, "a grid has no Topology or no Geometry")
    key = _identity(topologies[0]), _identity(geometries[0])
    if (mesh := _IN_USE.get(key)) is None:
        mesh = _IN_USE[key] = _new_mesh(grid, topologies[0], geometries[0])
    return mesh


def _identity(node: Node) -> object:
    """Equal only for elements that say the same, of the same unchanged files."""
    facts: list[object] = [sorted(node.attributes.items())]
    for item in node.all("DataItem"):
        try:
            state = item_file(item).stat()
        except OSError:
            return object()
        ages = state.st_mtime_ns, state.st_ctime_ns
        facts += [sorted(item.attributes.items()), hash(item.text), str(item_file(item).resolve())]
        facts += [state.st_ino, state.st_size, ages]
    return repr(facts)


def _new_mesh(grid: Node, topology: Node, geometry: Node) -> Mesh:
    connectivity, sizes, types = _cells(topology)
    declared = topology.word("NumberOfElements")
    if declared and int(declared) != len(types):
        raise damaged(grid.path, f"it declares {declared} cells, but holds {len(types)}")
    if base := int(topology.word("BaseOffset", default="0")):
        connectivity = connectivity - base
    mesh = plain_mesh(_points(geometry), connectivity, sizes, types)
    return Mesh.from_arrays(mesh.arrays(), str(grid.path))


def _points(geometry: Node) -> FloatArray:
    layout = geometry.word("GeometryType", "Type", default="xyz")
    if layout in ("x", "xy", "xyz"):
        points = read_floats(first_item(geometry))
        return points if points.ndim == 2 else points.reshape(-1, len(layout))
    if layout in ("x_y", "x_y_z"):
        items = geometry.all("DataItem")[:3]
        return np.column_stack([read_floats(item).ravel() for item in items])
    raise _unsupported(geometry, layout)


def _cells(topology: Node) -> tuple[IntArray, IntArray, IntArray]:
    """The connectivity, and each cell's number of nodes and VTK type."""
    name = topology.word("TopologyType", "Type")
    if name != "mixed" and name not in _BY_NAME:
        raise _unsupported(topology, name)
    indices = read_indices(first_item(topology))
    if name == "mixed":
        return _mixed_cells(topology, indices.ravel().tolist())
    kind, nodes = _BY_NAME[name]
    width = indices.shape[1] if indices.ndim == 2 else 1
    nodes = nodes or int(topology.word("NodesPerElement", default=str(width)))
    if nodes < 1 or indices.size % nodes or width not in (1, nodes):
        raise damaged(topology.path, f"its {name} cells do not have {nodes} nodes each")
    count = indices.size // nodes
    return (
        indices.ravel(),
        np.broadcast_to(nodes, count),
        np.full(count, _SIMPLEST.get((kind, nodes), kind), np.uint8),
    )


def _mixed_cells(topology: Node, stream: list[int]) -> tuple[IntArray, IntArray, IntArray]:
    connectivity, sizes, types, at = [], [], [], 0
    while at < len(stream):
        if stream[at] not in _BY_CODE:
            raise _unsupported(topology, f"cell code {stream[at]}")
        (kind, nodes), at = _BY_CODE[stream[at]], at + 1
        if not nodes:
            nodes, at = stream[at], at + 1
        if not 0 < nodes <= len(stream) - at:
            raise damaged(topology.path, "its list of mixed cells is cut short")
        connectivity += stream[at : at + nodes]
        sizes.append(nodes)
        types.append(_SIMPLEST.get((kind, nodes), kind))
        at += nodes
    return np.array(connectivity, np.int64), np.array(sizes, np.int64), np.array(types, np.int64)


def _unsupported(node: Node, name: str) -> QuadROMError:
    return QuadROMError(
        f"{node.path}: the {node.tag} {name!r} is not supported. Write an unstructured mesh of "
        "first- or second-order cells, or save the data as .vtu."
    )
