import numpy as np
import pytest
import pyvista as pv

from quadrom_vtk import QuadROMError, refine
from quadrom_vtk.geometry.grid import from_vtk, to_vtk
from quadrom_vtk.geometry.measures import vertex_volumes
from tests.geometry import meshes
from tests.geometry.meshes import KINDS, linear


def sizes(mesh):
    """Each cell's length, area or signed volume, by VTK."""
    measured = mesh.compute_cell_sizes()
    return measured["Length"] + measured["Area"] + measured["Volume"]


def assert_conforming(mesh):
    """No face is free, except on the unit cube's sides."""
    if mesh.bounds[5] > 0:
        assert mesh.extract_surface(algorithm="dataset_surface").area == pytest.approx(6)
    elif mesh.bounds[3] > 0:
        rim = mesh.extract_feature_edges(feature_edges=False, manifold_edges=False)
        assert sizes(rim).sum() == pytest.approx(4)
    assert len(np.unique(mesh.points.round(9) + 0, axis=0)) == mesh.n_points


@pytest.mark.parametrize("kind", KINDS)
def test_the_fine_mesh_fills_the_same_domain_and_keeps_the_arrays(kind):
    mesh = KINDS[kind](2)
    mesh.point_data["u"] = linear(np.array(mesh.points, float))
    mesh.cell_data["parent"] = np.arange(mesh.n_cells)
    once, fine = refine(mesh), refine(mesh, 2)
    dimension = round(sum(mesh.bounds))
    assert fine.n_cells >= 2**dimension * once.n_cells >= 4**dimension * mesh.n_cells
    np.testing.assert_array_equal(fine.points[: mesh.n_points], mesh.points)
    np.testing.assert_allclose(fine["u"], linear(fine.points), atol=1e-12)
    assert_conforming(fine)
    assert sizes(fine).min() > 0
    np.testing.assert_allclose(np.bincount(fine["parent"], sizes(fine)), np.abs(sizes(mesh)), 1e-6)
    assert vertex_volumes(from_vtk(mesh)).sum() == pytest.approx(1)


@pytest.mark.parametrize("kind", ["triangles", "quads", "polygons"])
def test_a_mesh_one_cell_thick_stays_so(kind):
    flat = KINDS[kind](3)
    fine = refine(meshes.extruded(flat, [0, 1]), 2)
    assert set(fine.points[:, 2].round(12)) == {0, 1}
    assert fine.n_cells == refine(flat, 2).n_cells
    assert sizes(fine).min() > 0
    assert_conforming(fine)


def test_tetrahedra_do_not_get_flatter():
    mesh = meshes.bent(meshes.tetrahedra(1))
    worst = [refine(mesh, n).cell_quality("radius_ratio")["radius_ratio"].max() for n in (2, 4)]
    assert worst[1] < 1.01 * worst[0]


def test_curved_cells_are_refined_through_their_own_nodes():
    mesh = meshes.moved(KINDS["quadratic_triangle"](2), lambda x: x + 0.2 * x[:, [1, 0, 2]] ** 2)
    assert set(np.unique(refine(mesh).cell_connectivity)) >= set(range(mesh.n_points))


def test_labels_text_and_active_arrays_survive():
    mesh = meshes.quads(2)
    mesh.point_data["label"] = 10 * np.arange(9)
    mesh.point_data["U"] = mesh.points.astype(np.float32)
    mesh.cell_data["name"] = list("abcd")
    mesh.field_data["time"] = [2.0]
    mesh.set_active_vectors("U")
    fine = refine(mesh)
    assert set(fine["label"]) == set(mesh["label"])
    assert sorted(fine["name"]) == sorted("abcd" * 4)
    assert (fine.active_vectors_name, fine["U"].dtype, fine["time"][0]) == ("U", np.float32, 2)


def test_multiblocks_and_plain_vtk_keep_their_kind():
    blocks = pv.MultiBlock(
        {"inner": meshes.quads(2), "walls": pv.MultiBlock({"a": pv.PolyData(), "b": None})}
    )
    fine = refine(blocks)
    assert (fine["inner"].n_cells, fine["walls"].keys()) == (16, ["a", "b"])
    assert not isinstance(refine(to_vtk(from_vtk(blocks["inner"]))), pv.DataObject)
    assert refine(blocks["inner"], 0) == blocks["inner"]


@pytest.mark.parametrize(
    ("mesh", "levels", "message"),
    [
        (meshes.quads(2), -1, "whole number"),
        (meshes.quads(2), 1.5, "whole number"),
        (meshes.quads(2), 40, r"Use level \d+ or lower"),
        (np.zeros((3, 3)), 1, "ndarray"),
        (meshes.quads(2).points, 1, "ndarray"),
    ],
)
def test_what_cannot_be_refined_is_refused(mesh, levels, message):
    with pytest.raises(QuadROMError, match=message):
        refine(mesh, levels)
