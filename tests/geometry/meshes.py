"""The unit segment, square or cube, meshed with each kind of cell."""

import itertools

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from quadrom_vtk.geometry.grid import from_vtk, to_pyvista
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.carry import Transfer

T = pv.CellType
CUBE_FACES = [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]


def image(n, dimension):
    """n cells each way."""
    sizes = [n + 1] * dimension + [1] * (3 - dimension)
    return pv.ImageData(dimensions=sizes, spacing=[1 / n] * 3)


def grid(points, cell_type, cells):
    return pv.UnstructuredGrid({cell_type: np.asarray(cells)}, np.asarray(points, float))


def _boxes(n, dimension):
    mesh = from_vtk(image(n, dimension))
    order = [0, 1, 3, 2, 4, 5, 7, 6][: 2**dimension] if dimension > 1 else [0, 1]
    return mesh.points, mesh.connectivity.reshape(-1, 2**dimension)[:, order]


def _cut(cell_type, dimension, pattern=None):
    def build(n):
        points, boxes = _boxes(n, dimension)
        cells = boxes[:, pattern].reshape(-1, len(pattern[0])) if pattern else boxes
        return grid(points, cell_type, cells)

    return build


def pyramids(n):
    points, boxes = _boxes(n, 3)
    apexes = len(points) + np.arange(len(boxes))
    cells = [np.column_stack([boxes[:, face[::-1]], apexes]) for face in CUBE_FACES]
    return grid(np.vstack([points, points[boxes].mean(axis=1)]), T.PYRAMID, np.vstack(cells))


def polygons(n):
    """Hexagons laid as bricks, with quads at the ends of every other row."""
    points, _ = _boxes(n, 2)
    cells = []
    for row in range(n):
        cuts = sorted({0, n, *range(row % 2, n, 2)})
        for left, right in itertools.pairwise(cuts):
            bottom = row * (n + 1) + np.arange(left, right + 1)
            cells += [2 * len(bottom), *bottom, *(bottom + n + 1)[::-1]]
    return pv.PolyData(points, cells).cast_to_unstructured_grid()


def bricks(n):
    """Polygons of several sizes: rows of one, two and three squares to a cell, in turn."""
    points, _ = _boxes(n, 2)
    cells = []
    for row in range(n):
        for left, right in itertools.pairwise([*range(0, n, 1 + (row + 1) % 3), n]):
            bottom = row * (n + 1) + np.arange(left, right + 1)
            cells += [2 * len(bottom), *bottom, *(bottom + n + 1)[::-1]]
    return pv.PolyData(points, cells).cast_to_unstructured_grid()


def extruded(flat, heights):
    """Layers of wedges, hexahedra and, over larger polygons, polyhedra."""
    count, cells, types = flat.n_points, [], []
    for layer, cell in itertools.product(range(len(heights) - 1), flat.cell):
        low = np.array(cell.point_ids) + layer * count
        high, after = low + count, np.roll(low, -1)
        if len(low) <= 4:
            cells += [2 * len(low), *low, *high]
            types.append(T.WEDGE if len(low) == 3 else T.HEXAHEDRON)
            continue
        sides = np.column_stack([np.full(len(low), 4), low, after, after + count, high])
        stream = [len(low) + 2, len(low), *low[::-1], len(low), *high, *sides.ravel()]
        cells += [len(stream), *stream]
        types.append(T.POLYHEDRON)
    points = np.vstack([np.add(flat.points, [0, 0, height]) for height in heights])
    return pv.UnstructuredGrid(cells, types, points)


def _elevated(linear, cell_type, size):
    def build(n):
        coarse = linear(n)
        cell = vtkGenericCell()
        cell.SetCellType(cell_type)
        cell.GetPointIds().SetNumberOfIds(size)
        cell.GetPoints().SetNumberOfPoints(size)
        cell.Initialize()
        if cell_type in (T.LAGRANGE_QUADRILATERAL, T.LAGRANGE_HEXAHEDRON):
            cell.GetRepresentativeCell().SetUniformOrderFromNumPoints(size)
        nodes = np.reshape(cell.GetParametricCoords(), (-1, 3))
        if cell_type == T.CUBIC_LINE:
            nodes = (nodes + 1) / 2
        first = coarse.GetCell(0)
        weights = np.zeros((size, first.GetNumberOfPoints()))
        for node, row in zip(nodes, weights, strict=True):
            first.InterpolateFunctions(node, row)
        points = (weights @ coarse.points[coarse.cells_dict[first.GetCellType()]]).reshape(-1, 3)
        _, keep, cells = np.unique(points.round(9) + 0, True, True, axis=0)
        offsets = size * np.arange(coarse.n_cells + 1)
        types = np.full(coarse.n_cells, cell_type, np.uint8)
        return to_pyvista(Mesh(points[keep], cells.ravel(), offsets, types))

    return build


lines = _cut(T.LINE, 1)
triangles = _cut(T.TRIANGLE, 2, [(0, 1, 2), (0, 2, 3)])
quads = _cut(T.QUAD, 2)
hexahedra = _cut(T.HEXAHEDRON, 3)
wedges = _cut(T.WEDGE, 3, [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)])
tetrahedra = _cut(T.TETRA, 3, [(0, a, b, 6) for a, b in itertools.pairwise((1, 2, 3, 7, 4, 5, 1))])

LINEAR = {
    "lines": lines,
    "polyline": lambda n: pv.MultipleLines(image(n, 1).points),
    "triangles": triangles,
    "strips": lambda n: pv.PolyData.from_regular_faces(
        triangles(n).points, triangles(n).cells_dict[T.TRIANGLE]
    ).strip(),
    "quads": quads,
    "polygons": polygons,
    "pixels": lambda n: image(n, 2),
    "voxels": lambda n: image(n, 3),
    "tetrahedra": tetrahedra,
    "hexahedra": hexahedra,
    "wedges": wedges,
    "pyramids": pyramids,
    "polyhedra": lambda n: extruded(polygons(n), np.linspace(0, 1, n + 1)),
    "unlike_polyhedra": lambda n: extruded(bricks(n), np.linspace(0, 1, n + 1)),
}
CURVED = {
    cell_type.name.lower(): _elevated(linear, cell_type, size)
    for linear, cell_type, size in [
        (lines, T.QUADRATIC_EDGE, 3),
        (lines, T.CUBIC_LINE, 4),
        (triangles, T.QUADRATIC_TRIANGLE, 6),
        (triangles, T.BIQUADRATIC_TRIANGLE, 7),
        (triangles, T.LAGRANGE_TRIANGLE, 10),
        (quads, T.QUADRATIC_QUAD, 8),
        (quads, T.BIQUADRATIC_QUAD, 9),
        (quads, T.LAGRANGE_QUADRILATERAL, 16),
        (tetrahedra, T.QUADRATIC_TETRA, 10),
        (hexahedra, T.QUADRATIC_HEXAHEDRON, 20),
        (hexahedra, T.TRIQUADRATIC_HEXAHEDRON, 27),
        (hexahedra, T.LAGRANGE_HEXAHEDRON, 27),
        (wedges, T.QUADRATIC_WEDGE, 15),
        (pyramids, T.QUADRATIC_PYRAMID, 13),
    ]
}
KINDS = LINEAR | CURVED


def moved(dataset, move):
    """The data set with its points mapped."""
    result = dataset.cast_to_unstructured_grid().copy()
    result.points = move(np.array(result.points, float))
    return result


def bent(dataset):
    """The same unit domain, its cells no longer parallelograms. Images cannot bend."""
    if isinstance(dataset, pv.ImageData):
        return dataset
    return moved(dataset, lambda x: x + 0.3 * x * (1 - x) * np.cos(2 * np.roll(x, 1, axis=1) + x))


def inside(dataset, count=400, seed=0):
    """Random points in the bounding box, a part of them on its faces, edges and corners."""
    low, high = np.reshape(dataset.bounds, (3, 2)).T
    return low + (high - low) * np.random.default_rng(seed).uniform(-0.1, 1.1, (count, 3)).clip(
        0, 1
    )


def step(n):
    """The unit square without its lower left quarter."""
    whole = triangles(n)
    return whole.extract_cells(whole.cell_centers().points.max(axis=1) > 0.5)


def rotation(seed):
    matrix = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    return matrix * np.linalg.det(matrix)


def linear(x):
    return 1 + x @ [2.0, -3.0, 0.5]


def quadratic(x):
    return linear(x) + (x @ [1.0, 2.0, -1.0]) ** 2 - x[:, 0] * x[:, 1] + x[:, 2] ** 2


def smooth(x):
    return np.sin(x @ [2.0, 1.0, 1.5]) * np.exp(x[:, 0] - x[:, 1])


def shuffled(dataset, seed):
    """The same mesh, its vertices and cells numbered at random."""
    source, random = to_pyvista(from_vtk(dataset)), np.random.default_rng(seed)
    numbers, cells, types = random.permutation(source.n_points), [], []
    for cell in map(source.get_cell, random.permutation(source.n_cells)):
        ids = numbers[cell.point_ids].tolist()
        if cell.type == T.POLYHEDRON:
            faces = [[face.n_points, *numbers[face.point_ids]] for face in cell.faces]
            ids = [len(faces), *itertools.chain(*faces)]
        cells += [len(ids), *ids]
        types.append(cell.type)
    return pv.UnstructuredGrid(cells, types, source.points[np.argsort(numbers)])


def carried(dataset, field, points, order=2, outside="nan"):
    """A function's values at the vertices, carried to the points."""
    mesh = from_vtk(dataset)
    return Transfer(mesh, points, outside).carry(field(mesh.points)[:, None], order)[:, 0]
