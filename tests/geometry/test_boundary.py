"""Where no solver names patches, they are the boundary's connected parts."""

import numpy as np
import pytest

from quadrom_vtk.geometry.grid import from_vtk, patch_meshes
from quadrom_vtk.geometry.measures import cell_volumes, centroids
from tests.geometry.meshes import LINEAR, bent, shuffled


def with_holes(kind):
    whole = LINEAR[kind](8).cast_to_unstructured_grid()
    x = whole.cell_centers().points[:, : 2 + (whole.bounds[5] > 0)]
    small, large = (np.abs(x - 0.1875).max(1) < 0.0625), (np.abs(x - 0.625).max(1) < 0.125)
    return whole.extract_cells(~(small | large))


@pytest.mark.parametrize(
    ("kind", "sizes"),
    [("triangles", [4, 1, 0.5]), ("quads", [4, 1, 0.5]), ("tetrahedra", [6, 0.375, 0.09375])],
)
@pytest.mark.parametrize("seed", [0, 1])
def test_the_parts_are_named_by_size_whatever_the_numbering(kind, sizes, seed):
    patches = patch_meshes(from_vtk(shuffled(with_holes(kind), seed)))
    assert list(patches) == ["boundary_1", "boundary_2", "boundary_3"]
    assert [cell_volumes(from_vtk(p)).sum() for p in patches.values()] == pytest.approx(sizes)


@pytest.mark.parametrize("kind", ["hexahedra", "wedges", "pyramids", "polyhedra"])
def test_the_faces_point_outwards(kind):
    surface = patch_meshes(from_vtk(LINEAR[kind](3)))["boundary"].extract_surface(algorithm=None)
    faces = surface.compute_normals(consistent_normals=False, point_normals=False)
    outwards = (faces.cell_centers().points - 0.5) * faces["Normals"]
    assert outwards.sum(axis=1) == pytest.approx(0.5)


@pytest.mark.parametrize("kind", LINEAR)
def test_the_centroids_balance_the_domain(kind):
    mesh = from_vtk(bent(LINEAR[kind](4)))
    volumes = cell_volumes(mesh)
    assert volumes.sum() == pytest.approx(1)
    assert volumes @ centroids(mesh) == pytest.approx(mesh.points.max(axis=0) / 2, abs=1e-6)
