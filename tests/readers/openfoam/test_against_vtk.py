"""We agree with VTK's reader where it is right, and each place where we do not use it is needed.

If a test of one of its faults fails, VTK has mended that, and our own code for it may go.
"""

import shutil

import numpy as np
import pytest
import pyvista
from vtkmodules.vtkCommonCore import vtkObject

import quadrom_vtk as qv
from tests.readers.openfoam.foam import edit


@pytest.fixture
def with_vtk(tmp_path):
    """The last time of a copy of a case by VTK's reader, or None if it finds no mesh."""

    def read(case, region=None, kind="reconstructed"):
        copy = shutil.copytree(case, tmp_path / "for_vtk", symlinks=True)
        (copy / "a.foam").touch()
        reader = pyvista.POpenFOAMReader(copy / "a.foam")
        reader.case_type = kind
        if hasattr(reader.reader, "SetDecomposePolyhedra"):
            reader.reader.SetDecomposePolyhedra(False)
        reader.reader.UpdateTimeStep(1e9)
        blocks = pyvista.wrap(reader.reader.GetOutput())
        blocks = blocks[region] if region else blocks
        return blocks["internalMesh"] if blocks.n_blocks else None

    vtkObject.GlobalWarningDisplayOff()
    yield read
    vtkObject.GlobalWarningDisplayOn()


def assert_same(ours, theirs, uniform=True):
    """VTK's vertices have the plain mean, which is right only on a uniform mesh between walls."""
    np.testing.assert_allclose(ours.points, theirs.points, rtol=1e-6, atol=1e-12)
    np.testing.assert_array_equal(ours.celltypes, theirs.celltypes)
    for cell in range(0, ours.n_cells, 1 + ours.n_cells // 400):
        faces = ([face.point_ids for face in mesh.get_cell(cell).faces] for mesh in (ours, theirs))
        assert next(faces) == next(faces)
    assert set(ours.point_data) == set(theirs.point_data)
    for place in ("cell_data", "point_data")[: 1 + uniform]:
        for name, values in getattr(ours, place).items():
            scale = np.abs(values).max()
            np.testing.assert_allclose(values, getattr(theirs, place)[name], 0, 3e-7 * scale)


@pytest.mark.parametrize(
    ("name", "region"),
    [
        ("binary", None),
        ("gzip", None),
        ("polyhedra", None),
        ("foam_cavity", None),
        ("foam_hotroom", None),
        ("foam_two_regions", "fluid"),
        ("foam_two_regions", "solid"),
    ],
)
def test_agreement_on_the_reference_data(reference, with_vtk, name, region):
    ours = qv.read_case(reference(name), region=region, cells=True)
    assert_same(ours, with_vtk(reference(name), region), not region and name != "polyhedra")


@pytest.mark.parametrize("name", ["tensors", "label64_scalar32", "channel", "shapes", "moving"])
def test_agreement_on_our_own_cases(own, with_vtk, name):
    case = own(name)
    assert_same(qv.read_case(case, cells=True), with_vtk(case), name not in ("channel", "shapes"))


def test_it_loses_small_differences(own, with_vtk):
    assert np.ptp(with_vtk(own("atmosphere")).point_data["p"]) == 0


def test_it_drops_a_damaged_field_without_raising(own, with_vtk):
    case = own("tensors")
    (case / "0.4/p").write_bytes((case / "0.4/p").read_bytes()[:1000])
    assert {"U", "p"} & set(with_vtk(case).point_data) == {"U"}


def test_it_drops_a_field_for_a_directive_that_does_not_touch_its_values(own, with_vtk):
    case = own("tensors")
    edit(case / "0.4/p", "dimensions", '#includeEtc "caseDicts/setConstraintTypes"\ndimensions')
    assert "p" not in with_vtk(case).point_data
    assert "p" in qv.read_case(case).point_data


def test_it_repeats_the_vertices_between_ranks_with_other_values(own, with_vtk):
    mesh = with_vtk(own("channel_ranks"), kind="decomposed")
    _, first, same = np.unique(mesh.points.round(6), axis=0, return_index=True, return_inverse=True)
    velocity = mesh.point_data["U"]
    assert mesh.n_points > len(first) == 120
    assert np.abs(velocity - velocity[first][same.ravel()]).max() > 1e-2


def test_it_does_not_read_collated_output(own, with_vtk):
    mesh = with_vtk(own("channel_collated"), kind="decomposed")
    assert mesh is None or "U" not in mesh.point_data


def test_it_ignores_the_values_on_a_mapped_patch(own, with_vtk):
    case = own("tensors")
    edit(case / "constant/polyMesh/boundary", "wall;", "mappedPatch;")
    assert with_vtk(case).point_data["U"][:, 0].max() < 0.9
    assert qv.read_case(case)["U"][:, 0].max() == 1
