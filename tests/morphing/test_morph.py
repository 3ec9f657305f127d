"""One mesh moved into the shape of another, checked with VTK's own measures."""

import numpy as np
import pytest
import pyvista as pv
from scipy.spatial import KDTree

from quadrom_vtk.geometry.grid import from_vtk
from quadrom_vtk.morphing import extension
from quadrom_vtk.morphing.isomorphism import same_vertices
from quadrom_vtk.morphing.mismatch import Mismatch
from tests.shapes import box, bricks, ellipse, morphed, plate, polygon, rib, signed_sizes


def diamond(x, turn):
    corners = (np.array([0.35, 0.08j, -0.35, -0.08j]) * np.exp(1j * turn) + x + 0.5j).view(float)
    return polygon(corners.reshape(-1, 2), 0.03)


def duct(height, width, span, length=2.4):
    lines = [[0, 0.7, 0.7 + width, length], [0, height, 1], [0, 0.5 - span, 0.5 + span, 1]]
    return bricks(lines, {(1, 0, 1)}, 0.1)


def two_cubes(first, second):
    xs = [0, first, first + 0.3, second, second + 0.5, 3]
    return bricks([xs, [0, 0.35, 0.65, 1], [0, 0.35, 0.65, 1]], {(1, 1, 1), (3, 1, 1)}, 0.12)


def layer(x, height, size):
    return bricks([[0, x, x + 0.3, 3], [0, height, 1], [0, 0.01]], {(1, 0, 0)}, size)


PAIRS = {
    "an ellipse that moves and turns": lambda: (
        plate(box(), ellipse(1, 0.5, 0.3, 0.15)),
        plate(box(), ellipse(1.5, 0.45, 0.36, 0.12, 0.6, 57, 1), seed=1),
    ),
    "a rib that grows": lambda: (
        plate(rib(1, 0.4, 0.3), size=0.06),
        plate(rib(1.3, 0.12, 0.7), size=0.06, seed=1),
    ),
    "a channel five times as long": lambda: (
        plate(rib(1, 0.4, 0.3, 2), size=0.06),
        plate(rib(1, 0.3, 0.5, 10), size=0.06, seed=1),
    ),
    "a sharp body that turns": lambda: (
        plate(box(), diamond(1, 0), size=0.05),
        plate(box(), diamond(1.2, 0.6), size=0.05, seed=1),
    ),
    "two bodies": lambda: (
        plate(box(), ellipse(0.8, 0.5, 0.2, 0.2), diamond(1.8, 0), size=0.06),
        plate(box(), diamond(2.2, -0.3), ellipse(0.6, 0.6, 0.15, 0.2), size=0.06, seed=1),
    ),
    "a round outline": lambda: (
        plate(ellipse(0, 0, 1, 0.7, count=90)),
        plate(ellipse(0.3, 0, 1.6, 0.5, 0.4, 120), seed=1),
    ),
    "one cell thick": lambda: (layer(1, 0.3, 0.06), layer(1.4, 0.6, 0.05)),
    "a block in a duct": lambda: (duct(0.4, 0.35, 0.2), duct(0.65, 0.2, 0.3, 5)),
    "two cubes": lambda: (two_cubes(0.5, 1.5), two_cubes(0.8, 2)),
}


def size(mesh):
    return abs(mesh.volume) or mesh.area


def corners(mesh):
    """Where the outline turns by more than 30 degrees."""
    skin = mesh.extract_surface(algorithm="dataset_surface")
    edges = skin.extract_feature_edges(30, manifold_edges=False, non_manifold_edges=False)
    ends = edges.lines.reshape(-1, 3)[:, 1:]
    ways = np.diff(edges.points[ends], axis=1)[:, 0]
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    pulls = np.zeros_like(edges.points)
    np.add.at(pulls, ends, np.stack([ways, -ways], axis=1))
    return edges.points[np.linalg.norm(pulls, axis=1) > 0.52]


@pytest.mark.parametrize("back", [False, True])
@pytest.mark.parametrize("name", PAIRS)
def test_it_fills_the_other_shape_with_no_cell_inside_out(name, back):
    reference, other = PAIRS[name]()[:: -1 if back else 1]
    moved = morphed(reference, other)
    assert (signed_sizes(moved) * signed_sizes(reference) > 0).all()
    assert size(moved) == pytest.approx(size(other), rel=2e-3)
    np.testing.assert_allclose(moved.bounds, other.bounds, atol=5e-3)
    # Pressed to a fifth of their length, some cells need the boundary to give way a little.
    slack = 1e-3 if back and "five times" in name else 1e-6
    assert KDTree(moved.points).query(corners(other))[0].max(initial=0) < slack


def test_multigrid_gives_what_factorising_does(monkeypatch):
    reference, other = PAIRS["two cubes"]()
    direct = morphed(reference, other).points
    monkeypatch.setattr(extension, "_DIRECT", 0)
    np.testing.assert_allclose(morphed(reference, other).points, direct, atol=1e-5)


def test_a_closed_surface_goes_onto_another():
    axes = np.array([1.6, 1, 0.6])
    other = (
        pv.Sphere(radius=1, theta_resolution=50, phi_resolution=40).scale(axes).translate((1, 0, 0))
    )
    moved = morphed(pv.Icosphere(nsub=3).cast_to_unstructured_grid(), other)
    radii = np.linalg.norm((moved.points - [1, 0, 0]) / axes, axis=1)
    np.testing.assert_allclose(radii, 1, atol=5e-3)
    assert moved.area == pytest.approx(other.area, rel=1e-2)


def test_a_flat_sheet_goes_onto_an_arched_one():
    def arch(points):
        return 0.5 * np.sin(np.pi * points[:, 0] / 2)

    other = plate(box(2), seed=1)
    other.points[:, 2] = arch(other.points)
    moved = morphed(plate(box(1.5)), other)
    np.testing.assert_allclose(moved.points[:, 2], arch(moved.points), atol=3e-3)
    assert moved.area == pytest.approx(other.area, rel=5e-3)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (lambda: plate(box()), "a hole or a body less"),
        (lambda: plate(box(), ellipse(1, 0.5, 0.2, 0.2), diamond(2, 0)), "a hole or a body more"),
        (lambda: plate(box(), ellipse(1, 0.5, 0.2, 0.2)).scale(1000), "other units"),
        (lambda: duct(0.4, 0.35, 0.2), "other dimensions"),
    ],
)
def test_what_cannot_correspond_is_refused_with_the_cause(other, cause):
    with pytest.raises(Mismatch, match=cause):
        morphed(plate(box(), ellipse(1, 0.5, 0.2, 0.2)), other())


@pytest.mark.parametrize("name", ["a rib that grows", "two cubes", "one cell thick"])
def test_a_mesh_is_recognised_when_it_is_both_moved_and_renumbered(name):
    mesh, other = PAIRS[name]()
    random = np.random.default_rng(0)
    old = random.permutation(mesh.n_points)
    [(kind, cells)] = mesh.cells_dict.items()
    points = mesh.points * [2, 1, 1] + 0.2 * np.sin(3 * mesh.points[:, [0]]) * [0, 1, 0]
    shuffled = pv.UnstructuredGrid({kind: random.permutation(np.argsort(old)[cells])}, points[old])
    assert np.array_equal(same_vertices(from_vtk(mesh), from_vtk(shuffled)), np.argsort(old))
    assert same_vertices(from_vtk(mesh), from_vtk(other)) is None
