"""Every OpenFOAM set of the reference data gives what its README states."""

import json

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case
from tests.mishaps import contents


@pytest.mark.parametrize("time", ["last", 0.1])
@pytest.mark.parametrize("encoding", ["ascii", "gzip", "decomposed", "collated"])
def test_all_encodings_read_alike(reference, encoding, time):
    binary, other = (qv.read_case(reference(name), time=time) for name in ("binary", encoding))
    assert other.array_names == ["U", "p"]
    assert other.n_points == 17 * 17 * 2
    np.testing.assert_allclose(other.points, binary.points, atol=1e-12)
    np.testing.assert_array_equal(other.cell_connectivity, binary.cell_connectivity)
    for name in ("U", "p"):
        assert other[name].dtype == np.float64
        assert np.ptp(binary[name]) > 0.8
        np.testing.assert_allclose(other[name], binary[name], rtol=0, atol=1e-6)


def test_polyhedra_keep_exactly_their_own_vertices(reference):
    mesh = qv.read_case(reference("polyhedra"))
    assert (mesh.n_points, mesh.n_cells) == (684, 336)
    assert (mesh.celltypes == 42).sum() == 156
    assert mesh.volume == pytest.approx(np.prod(np.ptp(mesh.points, axis=0)))


def test_the_cavity_sweep_has_its_lid_speeds(unpacked):
    study = qv.read_study(unpacked("openfoam/cavity.tar.xz") / "runs.csv", "U", jobs=1)
    x, y, _ = study.mesh.points.T
    lid = np.isclose(y, 0.1) & (x > 1e-9) & (x < 0.1 - 1e-9)
    speeds, velocity = study.parameters["lid_speed"], study.snapshots("U")
    assert velocity.shape == (150, 71 * 71 * 2, 3)
    assert 0.5 <= speeds.min() < speeds.max() <= 1
    np.testing.assert_allclose(velocity[:, lid, 0], np.tile(speeds[:, None], 138), atol=1e-6)
    assert not velocity[:, y == 0].any()


def test_version_1_7_with_a_surface_field(reference):
    case = reference("foam_cavity")
    assert open_case(case).times() == [0, 0.5, 1, 1.5, 2, 2.5]
    mesh = qv.read_case(case / "case.foam")
    assert (mesh.n_points, mesh.array_names) == (882, ["U", "p"])
    assert mesh["U"][:, 0].max() == 1
    assert mesh["U"][:, 0].min() < -0.1  # the return flow, which time 0 lacks
    with pytest.raises(qv.QuadROMError, match=r"phi: is a surfaceScalarField.*Choose a volume"):
        qv.read_case(case, fields="phi")


def test_brackets_in_a_name_and_windows_litter(reference):
    mesh = qv.read_case(reference("foam_hotroom") / "hotRoom.foam")
    names = ["T", "U", "alphat", "epsilon", "heatTransferCoeff(T)", "k", "nut", "p", "p_rgh"]
    assert mesh.array_names == names
    assert mesh["T"].min() == 300 < mesh["T"].max() <= 600
    assert np.ptp(mesh["heatTransferCoeff(T)"]) > 0


@pytest.mark.parametrize("time", [0, "last"])
def test_two_regions_both_with_temperature(reference, time):
    case = reference("foam_two_regions")
    fluid, solid = (qv.read_case(case, region=name, time=time) for name in ("fluid", "solid"))
    assert (fluid.n_points, solid.n_points) == (4360, 1952)
    assert min(fluid["T"].min(), solid["T"].min()) > 250
    assert "U" in fluid.array_names
    assert "U" not in solid.array_names


def test_a_region_is_never_picked_in_silence(reference, quadrom):
    case = reference("foam_two_regions")
    with pytest.raises(qv.QuadROMError, match=r"several regions: fluid, solid.*--region"):
        qv.read_case(case)
    with pytest.raises(qv.QuadROMError, match="Did you mean 'solid'"):
        qv.read_case(case, region="Solid")
    facts = json.loads(quadrom("info", case, "--json").out)
    assert list(facts["by_region"]) == ["fluid", "solid"]
    assert facts["by_region"]["solid"]["times"] == [0, 20]


def test_reading_writes_nothing_and_needs_no_openfoam(reference, monkeypatch):
    monkeypatch.setenv("PATH", "")
    folder = reference("binary").parent
    before = contents(folder)
    for case in folder.iterdir():
        assert qv.read_case(case).n_cells
    assert contents(folder) == before
