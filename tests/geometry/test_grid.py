"""The neutral mesh: its checks, and the way to VTK and back."""

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given
from hypothesis import strategies as st

from quadrom_vtk import QuadROMError
from quadrom_vtk.geometry.grid import from_vtk, points_of, to_pyvista, to_vtk
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.carry import Transfer
from tests.geometry import meshes
from tests.geometry.meshes import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_to_vtk_and_back(kind):
    source = KINDS[kind](2)
    mesh = Mesh.from_arrays(from_vtk(source).arrays(), "file")
    np.testing.assert_equal(from_vtk(to_vtk(mesh)).arrays(), mesh.arrays())
    np.testing.assert_array_equal(to_pyvista(mesh).points, source.points)


def test_implicit_points_keep_their_precision_and_direction():
    image = pv.ImageData(dimensions=(3, 4, 2), origin=(5e5, 4e6, 0), spacing=(0.01, 0.02, 0.03))
    axis = 4e6 + np.array([0, 0.01, 0.03])
    turned = image.copy()
    turned.direction_matrix = meshes.rotation(0)
    for grid in (image, turned, pv.RectilinearGrid(axis, axis)):
        expected = [grid.GetPoint(number) for number in range(grid.n_points)]
        np.testing.assert_allclose(points_of(grid), expected, rtol=0, atol=1e-8)
        np.testing.assert_allclose(from_vtk(grid).points, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("points", lambda a: a[:, :2], "three coordinates"),
        ("points", lambda a: a * np.nan, "not finite"),
        ("connectivity", lambda a: a * 1.0, "integers"),
        ("connectivity", lambda a: a + 1, "does not exist"),
        ("offsets", lambda a: a[:-1], "offsets"),
        ("cell_types", lambda a: a * 0 + 76, "type 76"),
        ("cell_types", lambda a: a * 0 + 10, "wrong number"),
        ("faces", lambda a: a[:-1], "faces"),
    ],
)
def test_a_damaged_mesh_is_named(name, change, message):
    arrays = from_vtk(KINDS["polyhedra"](2)).arrays()
    with pytest.raises(QuadROMError, match=f"file.*{message}"):
        Mesh.from_arrays(arrays | {name: change(arrays[name])}, "file")


@pytest.mark.parametrize("name", ["connectivity", "offsets", "cell_types", "faces"])
@given(st.sampled_from(list(KINDS)), st.integers(0, 10**6), st.integers(-1, 75))
def test_a_changed_number_is_refused_or_harmless(name, kind, place, value):
    arrays = from_vtk(KINDS["polyhedra" if name == "faces" else kind](2)).arrays()
    arrays[name] = arrays[name].astype(int)
    arrays[name][place % len(arrays[name])] = value
    try:
        mesh = Mesh.from_arrays(arrays, "file")
        transfer = Transfer(mesh, meshes.inside(to_pyvista(mesh), 20))
    except QuadROMError:
        return
    values = transfer.carry(np.ones((len(mesh.points), 1)))[:, 0]
    np.testing.assert_allclose(values, np.where(transfer.valid, 1, np.nan))
