"""What dolfinx 0.11, OpenFOAM v2412's exporter and SU2 write."""

import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

import quadrom_vtk as qv
from tests.support import require


@pytest.fixture(params=[1, 3], ids=["serial", "ranks"])
def written(request, current):
    def find(name):
        if name.endswith(".bp"):
            require(find_spec("adios2"), "adios2 is not installed")
        return current / "dolfinx" / str(request.param) / name

    return find


def exact(points, components, time=0.5):
    """Those of the stored components. -1 stands for zero."""
    values = 1 + 10 * np.array(components) + (points @ [1, 2, 3])[:, None] + time
    return np.where(np.array(components) < 0, 0, values).squeeze()


TENSORS = {
    "tensor_2": [0, 1, -1, 2, 3, -1, -1, -1, -1],
    "symmetric_2": [0, 1, -1, 1, 2, -1, -1, -1, -1],
    "tensor_3": list(range(9)),
    "symmetric_3": [0, 1, 3, 1, 2, 4, 3, 4, 5],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", [".bp", ".xdmf", "/u.pvd"])
class TestEachWriter:
    @pytest.mark.parametrize("name", TENSORS)
    def test_tensors(self, written, ending, name):
        if name + ending == "symmetric_3/u.pvd":  # dolfinx declares nine numbers and writes six.
            with pytest.raises(qv.QuadROMError, match="too short"):
                qv.read_case(written(name + ending))
            return
        mesh = qv.read_case(written(name + ending))
        assert np.allclose(mesh["u"], exact(mesh.points, TENSORS[name]))

    def test_a_tensor_in_the_cells(self, written, ending):
        mesh = qv.read_case(written("tensor_2_cells" + ending), cells=True)
        assert mesh.n_cells == 18
        assert np.allclose(mesh["u"], exact(mesh.cell_centers().points, TENSORS["tensor_2"]))

    def test_single_precision(self, written, ending):
        mesh = qv.read_case(written("single" + ending))
        assert (mesh.n_points, mesh.n_cells) == (16, 9)
        assert np.allclose(mesh["u"], exact(mesh.points, [0]), atol=1e-5)


CELLS = {"triangle": 18, "quadrilateral": 9, "tetrahedron": 48, "hexahedron": 8}


@pytest.mark.parametrize("cell", CELLS)
def test_adios_has_each_cell_and_point_once(written, cell):
    solid, places = cell.endswith("hedron"), np.random.default_rng(0).uniform(0.2, 0.9, (20, 3))
    second, broken, flat = (
        qv.read_case(written(f"{cell}_{space}.bp"), time=0, cells=True)
        for space in ("P2", "DG1", "DG0")
    )
    assert second.n_cells == broken.n_cells == flat.n_cells == CELLS[cell]
    assert (second.n_points, broken.n_points) == ((125, 27) if solid else (49, 16))
    assert np.allclose(second["u"], exact(second.points, [0, 1, 2 if solid else -1], 0))
    assert np.allclose(broken["u"], exact(broken.points, [0], 0))
    assert np.allclose(flat["u"], exact(flat.cell_centers().points, [0], 0))
    # The nodes are in the order that the transfer takes them in.
    model = qv.train(
        qv.read_study(written(f"{cell}_P2.bp"), time="all"), method="pod", rank=2, validate=False
    )
    places[:, 2] *= solid
    assert np.allclose(model.on(places, order=1).predict(0.5)[:, 0], exact(places, [0]))


@pytest.mark.parametrize("name", ["reused.bp", "bp4.bp", "reused.bp/md.idx"])
def test_adios_steps(written, name):
    study = qv.read_study(written("reused.bp").parent / name, time="all", jobs=1)
    assert study.parameters["time"].tolist() == [0, 0.5]
    assert np.allclose(study.snapshots("u")[1], exact(study.mesh.points, [0]))


def test_a_reused_mesh_with_one_step(written):
    mesh = qv.read_case(written("reused_once.bp"))
    assert (mesh.n_points, mesh.n_cells) == (16, 18)
    assert np.allclose(mesh["u"], exact(mesh.points, [0]))


def test_runs_on_different_ranks_make_a_study(written, current, tmp_path):
    for ranks in "13":
        source = current / "dolfinx" / ranks / written("reused.bp").name
        shutil.copytree(source, tmp_path / ranks / "u.bp")
    first, second = qv.read_study(tmp_path / "{n}", "u", jobs=1).snapshots("u")
    assert np.allclose(first, second)


@pytest.mark.parametrize("part", ["data.0", "md.0", "md.idx"])
def test_adios_cut_short_is_an_error(written, tmp_path, part):
    copy = shutil.copytree(written("triangle_P2.bp"), tmp_path / "u.bp")
    content = (copy / part).read_bytes()
    (copy / part).write_bytes(content[: len(content) // 3])
    with pytest.raises(qv.QuadROMError, match=r"u\.bp: "):
        qv.read_case(copy)


def test_without_adios2_the_error_says_what_to_install(current, tmp_path):
    (tmp_path / "adios2.py").write_text("raise ImportError")
    code = "import sys; sys.path.insert(0, sys.argv[1])\n"
    code += "from quadrom_vtk.cli import main; main(sys.argv[2:])"
    words = [sys.executable, "-c", code, tmp_path, "info", current / "dolfinx/1/bp4.bp"]
    assert "quadrom-vtk[adios]" in subprocess.run(words, capture_output=True, text=True).stderr


def test_vtkhdf(written):
    for time in (0, 0.5):
        mesh = qv.read_case(written("cells.vtkhdf"), time=time, cells=True)
        assert np.allclose(mesh["u"], exact(mesh.cell_centers().points, [0, 1, -1], time))


def test_an_xdmf_file_that_its_writer_has_open(written, tmp_path):
    for ending in (".xdmf", ".h5"):
        shutil.copy(written("tensor_3" + ending), tmp_path)
    code = "import sys, h5py; f = h5py.File(sys.argv[1], 'a'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", code, tmp_path / "tensor_3.h5"], **pipes
    ) as writer:
        writer.stdout.readline()
        mesh = qv.read_case(tmp_path / "tensor_3.xdmf")
        writer.communicate(b"\n")
    assert np.allclose(mesh["u"], exact(mesh.points, range(9)))


def test_ensight(current):
    case = current / "openfoam/conditions"
    ours, theirs = (
        qv.read_case(path, fields=["T", "U"], cells=True) for path in (case / "EnSight", case)
    )
    assert ours.n_points == theirs.n_points
    for name in ("T", "U"):
        assert np.allclose(ours.cell_data[name], theirs.cell_data[name], atol=1e-4)


@pytest.mark.parametrize("ending", ["cgns", "dat"])
def test_su2(current, ending):
    ours, theirs = (qv.read_case(current / f"su2/flow.{own}") for own in (ending, "vtu"))
    assert np.allclose(ours.points, theirs.points, atol=1e-6) and np.ptp(theirs["Pressure"]) > 100
    assert np.allclose(ours["Pressure"], theirs["Pressure"], 1e-5)
