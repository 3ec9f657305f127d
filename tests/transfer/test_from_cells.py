"""Cell values, found again on their own mesh and carried to any other."""

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.geometry.grid import from_vtk
from quadrom_vtk.geometry.measures import centroids
from quadrom_vtk.transfer.from_cells import CellTransfer
from quadrom_vtk.transfer.same_cells import same_cells
from tests.geometry.meshes import LINEAR, bent, inside, linear, moved, shuffled, smooth

KINDS = ["lines", "triangles", "quads", "polygons", "hexahedra", "polyhedra"]


def carried(dataset, field, points, order=2):
    mesh = from_vtk(dataset)
    return CellTransfer(mesh, points, "nan", False).carry(field(centroids(mesh))[:, None], order)


@pytest.mark.parametrize("kind", ["lines", "quads", "polygons", "hexahedra", "polyhedra"])
@pytest.mark.parametrize("order", [1, 2])
def test_a_linear_field_is_exact(kind, order):
    mesh = bent(LINEAR[kind](5))
    points = inside(mesh)
    assert carried(mesh, linear, points, order)[:, 0] == pytest.approx(linear(points), abs=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_any_field_keeps_its_values_at_the_centroids(kind):
    mesh = bent(LINEAR[kind](4))
    values = np.random.default_rng(0).normal(size=mesh.n_cells)
    found = carried(mesh, lambda _: values, centroids(from_vtk(mesh)))
    assert found[:, 0] == pytest.approx(values, abs=1e-8)


@pytest.mark.parametrize("kind", ["triangles", "quads", "hexahedra"])
def test_the_error_falls_faster_than_the_square_of_the_spacing(kind):
    points = inside(LINEAR[kind](1)) * 0.8 + 0.1 * np.array([1, 1, kind == "hexahedra"])
    coarse, fine = (
        np.linalg.norm(carried(bent(LINEAR[kind](n)), smooth, points)[:, 0] - smooth(points))
        for n in (8, 16)
    )
    assert coarse / fine > 4


@pytest.mark.parametrize("kind", [*KINDS, "tetrahedra"])
def test_cells_are_known_in_any_order_and_to_six_digits(kind):
    mesh = moved(bent(LINEAR[kind](4)), lambda x: x + 3)
    other = from_vtk(moved(shuffled(mesh, 0), lambda x: x.round(5)))
    same = same_cells(from_vtk(mesh), other, False)
    assert sorted(same) == list(range(mesh.n_cells))
    assert centroids(from_vtk(mesh))[same] == pytest.approx(centroids(other), abs=1e-4)


def test_a_child_with_its_parents_centre_is_not_its_parent():
    mesh = LINEAR["triangles"](3)
    assert (same_cells(from_vtk(mesh), from_vtk(qv.refine(mesh)), False) == -1).all()
