"""Opening and describing a case, whatever its format."""

import json
import shutil

import h5py
import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.readers.describe import describe_case
from tests.manual import run_page
from tests.readers.fenics_output.expected import assert_exact
from tests.support import ROOT


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent.xdmf", "no such file or folder"),
        ("x" * 300, "no such file or folder|too long"),
        (".", "has no XDMF or VTK file"),
        ("dolfin/jumps.h5", r"an .xdmf file \(not its .h5\)"),
    ],
    ids=["absent", "long", "folder", "h5"],
)
def test_a_path_that_is_no_case(fenics, name, message):
    for read in (qv.read_case, describe_case):
        with pytest.raises(qv.QuadROMError, match=message):
            read(fenics / name)


def test_only_openfoam_has_regions(fenics):
    with pytest.raises(qv.QuadROMError, match="only OpenFOAM cases have regions"):
        qv.read_case(fenics / "dolfin/jumps.xdmf", region="solid")


def test_info_shows_fields_times_and_ranges(fenics, quadrom):
    done = quadrom("info", fenics / "dolfin/series/shared.xdmf", "--time", "0.1", "--json")
    facts = json.loads(done.out)
    assert (facts["vertices"], facts["cells"], facts["time"]) == (12, 12, 0.1)
    assert facts["times"] == pytest.approx([0, 0.1, 0.3])
    assert facts["bounds"] == [[0, 1], [0, 1], [0, 0]]
    ends = 1.1 * np.array([1 / 3, 10 / 3])
    assert facts["fields"]["p"]["range"] == pytest.approx(ends)
    assert facts["fields"]["U"]["range"] == pytest.approx(5**0.5 * ends)


def test_info_shows_fields_on_different_meshes(data, quadrom):
    done = quadrom("info", data / "public/dolfinx_poisson")
    assert done.code == 0 and "on another mesh, of 121 vertices" in done.out


def test_a_nan_stays_at_its_own_vertex_and_is_counted(fenics, tmp_path):
    for suffix in (".xdmf", ".h5"):
        shutil.copy(fenics / f"dolfin/adaptive{suffix}", tmp_path)
    with h5py.File(tmp_path / "adaptive.h5", "r+") as file:
        file["VisualisationVector/1"][5] = np.nan
    assert np.flatnonzero(np.isnan(qv.read_case(tmp_path)["p"])).tolist() == [5]
    assert describe_case(tmp_path)["fields"]["p"]["not_finite"] == 1


def test_the_demos_sweep_has_the_inflow_that_its_table_states():
    folder = ROOT / "quadrom_vtk/demo_data"
    assert sum(file.stat().st_size for file in folder.iterdir()) <= 3_000_000
    study = qv.read_study(folder / "runs.csv", jobs=1)
    x, y, _ = qv.read_case(folder / "run_000.xdmf").points.T
    speeds = np.loadtxt(folder / "runs.csv", delimiter=",", skiprows=1, usecols=1)
    inlet = np.abs(x) < 1e-9
    expected = np.outer(speeds, (y[inlet] - 2) * (5 - y[inlet]) / 2.25)
    assert expected.shape == (100, 15)
    np.testing.assert_allclose(study.snapshots("velocity")[:, inlet, 0], expected, atol=1e-9)


def test_the_page_on_fenics(data, fenics, tmp_path):
    shutil.copytree(data / "backstep/fenics", tmp_path / "runs")
    shutil.copytree(fenics / "dolfin/file_per_field", tmp_path / "transient")
    variables = run_page("docs/fenics.md", tmp_path)
    assert_exact(variables["early"], "p", time=0.1)
    assert len(variables["steps"]) == 3
    assert qv.read_case(tmp_path / "step.vtu").n_cells == 3091 * 16


def test_the_page_on_formats(fenics, tmp_path):
    shutil.copytree(fenics / "dolfin/pvd_per_field", tmp_path / "results")
    assert_exact(run_page("docs/formats.md", tmp_path)["mesh"], "U", rank=1, time=0.1)
