"""Domains of several shapes, each meshed afresh, and sweeps of a known field on them."""

from itertools import pairwise

import numpy as np
import pyvista as pv
from matplotlib.path import Path as Polygon
from scipy.spatial import Delaunay, KDTree

from quadrom_vtk.geometry.grid import from_vtk


def polygon(corners, size):
    """Points (n, 2) round a polygon, about `size` apart."""
    corners = np.array(corners, float)
    sides = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    counts = (max(round(np.linalg.norm(b - a) / size), 1) for a, b in sides)
    ends = zip(corners, np.roll(corners, -1, axis=0), counts, strict=True)
    return np.vstack([np.linspace(a, b, count, endpoint=False) for a, b, count in ends])


def box(length=3.0, size=0.08):
    return polygon([(0, 0), (length, 0), (length, 1), (0, 1)], size)


def ellipse(x, y, a, b, turn=0.0, count=48, start=0.0):
    angles = start + np.linspace(0, 2 * np.pi, count, endpoint=False)
    curve = x + 1j * y + (a * np.cos(angles) + 1j * b * np.sin(angles)) * np.exp(1j * turn)
    return np.column_stack([curve.real, curve.imag])


def rib(x, width, height, length=3.0, size=0.06):
    floor = [(0, 0), (x, 0), (x, height), (x + width, height), (x + width, 0), (length, 0)]
    return polygon([*floor, (length, 1), (0, 1)], size)


def plate(outer, *holes, size=0.08, seed=0):
    """Triangles within `outer` and round the `holes`, numbered at random."""

    def inside(points):
        out = [Polygon(hole).contains_points(points) for hole in holes]
        return Polygon(outer).contains_points(points) & ~np.any(out, axis=0)

    random, rim = np.random.default_rng(seed), np.vstack([outer, *holes])
    lines = (np.arange(low, high, size) for low, high in zip(rim.min(0), rim.max(0), strict=True))
    inner = np.stack(np.meshgrid(*lines), axis=2).reshape(-1, 2)
    inner += random.uniform(-0.25, 0.25, inner.shape) * size
    inner = inner[inside(inner) & (KDTree(rim).query(inner)[0] > 0.7 * size)]
    points = random.permutation(np.vstack([rim, inner]))
    cells = Delaunay(points).simplices
    (ax, ay), (bx, by) = (points[cells[:, 1:]] - points[cells[:, :1]]).transpose(1, 2, 0)
    cells = cells[inside(points[cells].mean(axis=1)) & (abs(ax * by - ay * bx) > 1e-12)]
    return pv.UnstructuredGrid({pv.CellType.TRIANGLE: cells}, np.pad(points, ((0, 0), (0, 1))))


def bricks(lines, solid, size):
    """Hexahedra of about one `size` between the `lines` of each axis, but for the `solid` boxes."""
    axes = [
        np.unique(
            [x for a, b in pairwise(line) for x in np.linspace(a, b, 2 + round((b - a) / size))]
        )
        for line in lines
    ]
    grid = pv.RectilinearGrid(*axes)
    centres = grid.cell_centers().points.T
    boxes = np.transpose([np.searchsorted(*pair) - 1 for pair in zip(lines, centres, strict=True)])
    kept = grid.cast_to_structured_grid().extract_cells(
        [tuple(b) not in solid for b in boxes.tolist()]
    )
    kept.clear_data()
    return kept


def signed_sizes(mesh):
    """A measure of each cell, by VTK or by hand, that changes sign if it turns inside out."""
    if mesh.max_cell_dimensionality == 3:
        return mesh.cell_quality("scaled_jacobian")["scaled_jacobian"]
    [cells] = mesh.cells_dict.values()
    if cells.shape[1] == 4:
        cells = cells[:, [[0, 1, 2], [1, 2, 3], [2, 3, 0], [3, 0, 1]]].reshape(-1, 3)
    corners = mesh.points[cells]
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]


def at_points(mesh, points):
    moved = mesh.copy()
    moved.points = points
    return moved


def morphed(reference, other):
    """The pyvista mesh `reference` in the shape of `other`."""
    from quadrom_vtk.morphing.morph import Morpher

    return at_points(reference, Morpher(from_vtk(reference)).onto(from_vtk(other)).points)


def holed(x, seed=0):
    """A channel with a round hole at x, of about 500 vertices."""
    return plate(box(), ellipse(x, 0.5, 0.2, 0.2, count=30 + seed % 7, start=seed), seed=seed)


def halo(points, x):
    """A field that goes with the hole."""
    return np.exp(-3 * np.hypot(points[:, 0] - x, points[:, 1] - 0.5)) + 0.1 * points[:, 1]


def write_sweep(folder, meshes):
    """Runs of the scalar T and the vector U on these meshes, by x. Returns the run table."""
    folder.mkdir(exist_ok=True)
    rows = ["case,x"]
    for x, mesh in meshes.items():
        mesh = mesh.copy()
        mesh["T"] = halo(mesh.points, x)
        mesh["U"] = mesh["T"][:, None] * (mesh.points - [x, 0.5, 0])
        mesh.save(folder / f"x_{x}.vtu")
        rows.append(f"x_{x}.vtu,{x}")
    (folder / "runs.csv").write_text("\n".join(rows) + "\n")
    return folder / "runs.csv"


PLACES = (0.8, 1.6, 1.2, 0.93, 1.45, 1.04, 1.31, 0.87, 1.52, 1.13, 1.39)


def holed_sweep(folder, places=PLACES):
    return write_sweep(folder, {x: holed(x, seed) for seed, x in enumerate(places)})


def hole_of(points):
    """The centre's x of the hole in such a channel, from its vertices (n, 3) alone."""
    places = np.linspace(0.5, 2, 1501)
    apart = np.hypot(np.asarray(points)[:, 0, None] - places, np.asarray(points)[:, 1, None] - 0.5)
    return places[apart.min(axis=0).argmax()]
