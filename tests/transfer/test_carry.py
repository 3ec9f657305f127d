"""The order of accuracy, on every kind of cell."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quadrom_vtk import QuadROMError
from quadrom_vtk.geometry.grid import from_vtk
from quadrom_vtk.transfer.carry import Transfer
from quadrom_vtk.transfer.recovery import gradients
from tests.geometry import meshes
from tests.geometry.meshes import KINDS, bent, carried, inside, linear, quadratic, smooth

seeds = st.integers(0, 2**32 - 1)


@pytest.mark.parametrize("kind", KINDS)
def test_exact_for_polynomials_of_its_order(kind):
    mesh = bent(KINDS[kind](3))
    points = inside(mesh)
    for field, order in [(linear, 1), (linear, 2), (quadratic, 2)]:
        np.testing.assert_allclose(carried(mesh, field, points, order), field(points), atol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_error_falls_as_the_square_or_the_cube_of_the_spacing(kind):
    solid = KINDS[kind](1).bounds[5] > 0
    coarsest = (2 if kind in meshes.CURVED else 4) * (1 if solid else 2)
    errors = []
    for cells in (coarsest, 2 * coarsest):
        mesh = bent(KINDS[kind](cells))
        points, geometry = inside(mesh, 1500), from_vtk(mesh)
        transfer, values = Transfer(geometry, points), smooth(geometry.points)[:, None]
        gaps = [transfer.carry(values, order)[:, 0] - smooth(points) for order in (1, 2)]
        errors.append(np.linalg.norm(gaps, axis=1))
    rates = np.log2(errors[0] / errors[1])
    assert rates[0] > 1.8 and rates[1] > 2.7, rates


@given(st.sampled_from(list(KINDS)), seeds, st.floats(-9, 9), st.floats(0, 5))
def test_linear_fields_are_exact_in_any_units_place_and_direction(kind, seed, unit, distance):
    mesh = bent(KINDS[kind](2))
    points, geometry = inside(mesh, 60, seed), from_vtk(mesh)
    slope = np.random.default_rng(seed).normal(size=(3, 2))

    def place(x):
        return (x @ meshes.rotation(seed) + 10**distance) * 10**unit

    transfer = Transfer(from_vtk(meshes.moved(mesh, place)), place(points))
    assert transfer.valid.all()
    for order in (1, 2):
        values = transfer.carry(geometry.points @ slope, order)
        np.testing.assert_allclose(values, points @ slope, atol=1e-6)


@given(st.sampled_from(list(KINDS)), seeds, st.sampled_from([1, 2]))
def test_the_numbering_of_vertices_and_cells_does_not_matter(kind, seed, order):
    mesh = bent(KINDS[kind](3))
    points = inside(mesh, 60, seed)
    np.testing.assert_allclose(
        carried(meshes.shuffled(mesh, seed), smooth, points, order),
        carried(mesh, smooth, points, order),
        atol=1e-8,
    )


@pytest.mark.parametrize("kind", ["triangles", "polygons", "tetrahedra", "polyhedra"])
def test_values_are_kept_at_the_vertices_and_continuous_between_cells(kind):
    mesh = bent(KINDS[kind](4))
    values = np.random.default_rng(0).normal(size=mesh.n_points)
    np.testing.assert_allclose(carried(mesh, lambda _: values, mesh.points), values, atol=1e-8)
    edges = mesh.extract_all_edges().cell_centers().points.astype(float)
    step = 1e-8 * np.array([1, 0.7, 0.4])
    sides = [carried(mesh, lambda _: values, edges + side * step) for side in (1, -1)]
    np.testing.assert_allclose(*sides, atol=1e-5, equal_nan=False)


def test_cells_of_several_kinds_in_one_mesh():
    parts = [meshes.hexahedra(3), meshes.pyramids(3), KINDS["polyhedra"](3), meshes.lines(3)]
    shifted = [part.translate([number % 3, 0, 0]) for number, part in enumerate(parts)]
    mesh = shifted[0].merge(shifted[1:], merge_points=False)
    points = inside(mesh)
    np.testing.assert_allclose(carried(mesh, quadratic, points), quadratic(points), atol=1e-7)


@pytest.mark.parametrize("kind", ["triangles", "quads", "tetrahedra", "hexahedra"])
def test_a_boundary_layer_of_stretched_cells(kind):
    def graded(x):
        return np.column_stack([x[:, 0], 1e-3 * x[:, 1] ** 3, x[:, 2]])

    def field(x):
        return quadratic(x * [1, 1e3, 1])

    mesh = meshes.moved(KINDS[kind](8), graded)
    points = graded(inside(KINDS[kind](1)))
    np.testing.assert_allclose(carried(mesh, field, points), field(points), atol=1e-6)


def test_linear_order_does_not_overshoot_at_a_shock():
    mesh = bent(meshes.triangles(8))
    first, second = (
        carried(mesh, lambda x: 1.0 * (x[:, 0] > 0.5), inside(mesh), order) for order in (1, 2)
    )
    assert -1e-12 < first.min() < first.max() < 1 + 1e-12
    assert 1.01 < second.max() < 1.15


def test_many_columns_in_single_precision():
    geometry, points = from_vtk(meshes.quads(3)), inside(meshes.quads(1))
    slopes = np.random.default_rng(0).normal(size=(3, 30))
    values = Transfer(geometry, points).carry(geometry.points @ slopes, dtype=np.float32)
    assert values.dtype == np.float32
    np.testing.assert_allclose(values, points @ slopes, atol=1e-6)


def test_wrong_arguments_are_named():
    geometry, points = from_vtk(meshes.quads(2)), np.zeros((1, 3))
    with pytest.raises(QuadROMError, match=r"outside.*'clamp'"):
        Transfer(geometry, points, "clamp")
    with pytest.raises(QuadROMError, match=r"\(n, 3\)"):
        Transfer(geometry, np.zeros(3))
    with pytest.raises(QuadROMError, match=r"order.*3"):
        Transfer(geometry, points).carry(np.zeros((9, 1)), 3)
    with pytest.raises(QuadROMError, match="9 vertices"):
        Transfer(geometry, points).carry(np.zeros((8, 1)))


@pytest.mark.parametrize("room", [0, 20_000])
def test_weights_that_are_not_kept_are_fitted_again(room, monkeypatch):
    mesh = bent(meshes.tetrahedra(4))
    geometry, points = from_vtk(mesh), inside(mesh)
    expected = carried(mesh, smooth, points)
    monkeypatch.setattr(gradients, "_KEPT_BYTES", room)
    transfer = Transfer(geometry, points)
    for _ in range(2):
        np.testing.assert_allclose(transfer.carry(smooth(geometry.points)[:, None])[:, 0], expected)


@given(st.sampled_from(list(KINDS)), seeds)
def test_any_quadratic_is_exact_on_any_sheared_mesh(kind, seed):
    random, mesh = np.random.default_rng(seed), bent(KINDS[kind](3))
    matrix, form = np.eye(3) + random.uniform(-0.3, 0.3, (3, 3)), random.normal(size=(3, 3))
    points = inside(mesh, 60, seed) @ matrix

    def field(x):
        return linear(x) + np.einsum("ni,ij,nj->n", x, form, x)

    sheared = meshes.moved(mesh, lambda x: x @ matrix)
    np.testing.assert_allclose(carried(sheared, field, points), field(points), atol=1e-6)
