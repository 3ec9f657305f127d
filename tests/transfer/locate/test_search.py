"""What counts as inside, and what the points outside get."""

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.geometry.grid import from_vtk
from quadrom_vtk.geometry.measures import vertex_volumes
from quadrom_vtk.transfer.carry import Transfer
from tests.geometry import meshes
from tests.geometry.meshes import KINDS, carried, inside, linear, moved, quadratic


def valid(mesh, points):
    return Transfer(from_vtk(mesh), points).valid


@pytest.mark.parametrize("kind", KINDS)
def test_points_outside_get_nan_or_the_nearest_value(kind):
    mesh = KINDS[kind](2)
    spans = np.array(mesh.bounds[1::2])
    points = np.random.default_rng(0).uniform(-0.4, 1.4, (200, 3)) * spans
    nearest = points.clip(0, 1)
    expected = np.where((points == nearest).all(axis=1), linear(points), np.nan)
    np.testing.assert_array_equal(valid(mesh, points), np.isfinite(expected))
    np.testing.assert_allclose(carried(mesh, linear, points), expected, atol=1e-9)
    values = carried(mesh, linear, points, outside="nearest")
    np.testing.assert_allclose(values, linear(nearest), atol=1e-9)


def test_a_step_is_outside_and_its_walls_are_inside():
    points = np.vstack([inside(meshes.triangles(1), 2000), meshes.triangles(24).points])
    np.testing.assert_array_equal(valid(meshes.step(4), points), points.max(axis=1) >= 0.5)


@pytest.mark.parametrize("kind", ["triangles", "quads", "tetrahedra", "hexahedra", "polyhedra"])
@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (1e-6, 0), (1e4, 3), (0.1, 300)])
@pytest.mark.parametrize("rounded", ["mesh", "points"])
def test_the_boundary_is_inside_in_single_precision(kind, unit, origin, rounded):
    def place(x, name):
        x = unit * (x @ meshes.rotation(1) + origin)
        return x.astype(np.float32) if name == rounded else x

    mesh = moved(KINDS[kind](3), lambda x: place(x, "mesh"))
    points = inside(KINDS[kind](1))
    assert valid(mesh, place(points, "points")).all()
    points[:, 0] = 1.002
    assert not valid(mesh, place(points, "points")).any()


def test_a_small_mesh_in_map_coordinates_keeps_a_sharp_edge():
    origin = np.array([5e5, 4e6, 0]) + 0.123
    mesh = moved(meshes.triangles(4), lambda x: x + origin)
    assert valid(mesh, np.add(origin, [[1, 0.3, 0], [1.001, 0.3, 0]])).tolist() == [True, False]


@pytest.mark.parametrize("kind", ["triangles", "quads", "polygons"])
@pytest.mark.parametrize("turn", [np.eye(3), np.eye(3)[[0, 2, 1]], meshes.rotation(2)])
def test_a_flat_mesh_and_a_layer_one_cell_thick_stand_for_each_other(kind, turn):
    flat = meshes.bent(KINDS[kind](5))
    points = inside(flat)
    points[:, 2] = np.resize([0, 0.02, 0.025, 0.03, -1], len(points))

    def field(x):
        return quadratic(x @ turn.T * [1, 1, 0])

    for mesh in (flat, meshes.extruded(flat, [0.02, 0.03])):
        values = carried(moved(mesh, lambda x: x @ turn), field, points @ turn)
        np.testing.assert_allclose(values, field(points @ turn), atol=1e-7)


def test_a_layer_keeps_the_difference_between_its_two_sides():
    mesh = meshes.extruded(meshes.quads(4), [0, 0.1])
    points = inside(mesh)
    np.testing.assert_allclose(carried(mesh, linear, points), linear(points), atol=1e-9)


def test_a_mesh_two_cells_thick_has_a_top():
    mesh = meshes.extruded(meshes.quads(4), [0, 0.01, 0.02])
    assert valid(mesh, [[0.5, 0.5, 0.02], [0.5, 0.5, 0.021]]).tolist() == [True, False]


def test_a_curved_surface_holds_the_points_of_a_finer_one():
    coarse, fine = (pv.Icosphere(nsub=level) for level in (2, 4))
    errors = carried(coarse, meshes.smooth, fine.points) - meshes.smooth(fine.points)
    np.testing.assert_allclose(carried(coarse, linear, fine.points), linear(fine.points), atol=1e-6)
    assert np.abs(errors).max() < 0.15
    assert not valid(coarse, np.vstack([0.8 * fine.points, 1.2 * fine.points])).any()


def test_a_polygon_with_a_dent():
    corners = [[0, 0, 0], [4, 0, 0], [4, 1, 0], [1, 1, 0], [1, 4, 0], [0, 4, 0]]
    mesh = pv.PolyData(np.array(corners, float), [6, *range(6)])
    points = inside(mesh)
    np.testing.assert_array_equal(valid(mesh, points), points[:, :2].min(axis=1) <= 1)


def test_each_side_of_a_baffle_keeps_its_own_values():
    left = meshes.quads(3)
    mesh = left.merge(left.translate([1, 0, 0]), merge_points=False)
    side = np.repeat(mesh.points.reshape(2, -1, 3)[..., 0].mean(axis=1), left.n_points)
    values = carried(mesh, lambda _: side, np.array([[0.99, 0.4, 0], [1.01, 0.4, 0]]))
    np.testing.assert_allclose(values, [0.5, 1.5])


def test_cells_without_volume_and_vertices_without_cells_do_no_harm():
    whole = meshes.triangles(3)
    cells = np.vstack([[[0, 1, 2], [5, 5, 6]], whole.cells_dict[5]])
    mesh = meshes.grid(np.vstack([whole.points, [[2, 2, 0]]]), meshes.T.TRIANGLE, cells)
    points = np.vstack([inside(whole), whole.points])
    np.testing.assert_allclose(carried(mesh, linear, points), linear(points), atol=1e-9)
    assert not valid(mesh, [[2, 2, 0]]).any()


def test_a_cloud_of_points_has_values_only_at_them():
    cloud = pv.PolyData(np.random.default_rng(0).random((30, 3)))
    points = np.vstack([cloud.points[::-1], cloud.points + 1e-3])
    expected = linear(np.vstack([cloud.points[::-1], cloud.points]))
    assert valid(cloud, points).tolist() == [True] * 30 + [False] * 30
    np.testing.assert_allclose(carried(cloud, linear, points, 2, "nearest"), expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("outside", ["nan", "nearest"])
@pytest.mark.parametrize("kind", ["quads", "tetrahedra"])
def test_no_points_and_points_that_are_not_finite(kind, outside):
    mesh = KINDS[kind](2)
    assert carried(mesh, linear, np.zeros((0, 3)), 2, outside).shape == (0,)
    points = np.array([[np.nan, 0, 0], [0, np.inf, 0], [0.5, 0.5, 0]])
    np.testing.assert_allclose(carried(mesh, linear, points, 2, outside), [np.nan, np.nan, 0.5])


@pytest.mark.parametrize("kind", ["pyramids", "polyhedra"])
def test_points_at_an_apex_and_level_with_it(kind):
    mesh, points = KINDS[kind](3), meshes.image(18, 3).points
    np.testing.assert_allclose(carried(mesh, quadratic, points), quadratic(points), atol=1e-7)


def test_the_polyhedra_of_an_openfoam_dual_mesh_fill_their_box(unpacked):
    mesh = qv.read_case(unpacked("openfoam/encodings.tar.xz") / "polyhedra")
    fine = qv.refine(mesh)
    points = np.vstack([inside(mesh, 3000), mesh.cell_centers().points, fine.points])
    np.testing.assert_allclose(carried(mesh, linear, points, 1), linear(points), atol=1e-9)
    np.testing.assert_allclose(carried(mesh, quadratic, points), quadratic(points), atol=1e-9)
    for each in (mesh, fine):
        assert vertex_volumes(from_vtk(each)).sum() == pytest.approx(0.1 * 0.1 * 0.07)


def test_a_polygon_that_crosses_itself_gives_no_false_values():
    points = KINDS["lagrange_quadrilateral"](1)
    mesh = pv.PolyData(points.points, points.cells)
    values = carried(mesh, linear, mesh.points, outside="nearest")
    np.testing.assert_allclose(values, linear(mesh.points), atol=1e-9)
