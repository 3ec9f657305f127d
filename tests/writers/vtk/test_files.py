"""VTK files and series: names stay text, and a failed write loses nothing."""

from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.writers.vtk.files import write_dataset, write_series
from quadrom_vtk.writers.vtk.steps import attach
from tests.mishaps import ODD_NAMES, contents, full_disk
from tests.sweep import sweep_study

SUFFIXES = [".vtu", ".vtk", ".vtm", ".pvd"]


def grid(n=4, names=("T",)):
    mesh = sweep_study(1, n).mesh
    random = np.random.default_rng(0)
    attach(mesh.GetPointData(), {name: random.random(mesh.n_points) for name in names})
    attach(mesh.GetFieldData(), {name: random.random(1) for name in names})
    return mesh


def read(path):
    found = pyvista.read(path)
    return found[0] if isinstance(found, pyvista.MultiBlock) else found


def arrays(group):
    each = map(group.GetArray, range(group.GetNumberOfArrays()))
    return {array.GetName(): np.asarray(array).tolist() for array in each}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_odd_names_and_values_come_back(tmp_path, suffix):
    mesh, path = grid(names=ODD_NAMES), tmp_path / f'a "b" <速&度>{suffix}'
    write_dataset(mesh, path)
    found = read(path)
    assert list(arrays(found.GetPointData())) == ODD_NAMES
    assert arrays(found.GetPointData()) == arrays(mesh.GetPointData())
    assert arrays(found.GetFieldData()).items() >= arrays(mesh.GetFieldData()).items()
    for file in tmp_path.rglob("*.vt[um]"):
        assert ElementTree.parse(file).getroot().tag == "VTKFile"


def test_blocks_keep_their_names_and_nesting(tmp_path):
    inner = pyvista.MultiBlock({name: pyvista.Sphere() for name in ODD_NAMES})
    write_dataset(pyvista.MultiBlock({"<in>": inner, "mesh": grid()}), tmp_path / "all.vtm")
    found = pyvista.read(tmp_path / "all.vtm")
    assert found.keys() == ["<in>", "mesh"] and found[0].keys() == ODD_NAMES
    assert isinstance(found[0][0], pyvista.PolyData) and found[1].n_points == 25


@pytest.mark.parametrize(
    ("name", "field", "cause"),
    [
        ("a.csv", "T", "cannot be written as .csv"),
        ("a.vtu", "\x07", "XML cannot hold"),
        ("a.pvd", "\x07", "XML cannot hold"),
        ("a.vtk", "速" * 30, "too long"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, name, field, cause):
    with pytest.raises(QuadROMError, match=cause):
        write_dataset(grid(names=[field]), tmp_path / name)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_disk_that_fills_at_any_byte_keeps_the_earlier_file(tmp_path, suffix):
    path, mesh = tmp_path / f"out{suffix}", grid(30)
    write_dataset(mesh, path)
    size = max(file.stat().st_size for file in tmp_path.rglob("*") if file.is_file())
    write_dataset(grid(), path)
    before = contents(tmp_path)
    for room in (0, 100, size // 2, size - 100, size - 1):
        with pytest.raises(QuadROMError, match="could not be written"), full_disk(room):
            write_dataset(mesh, path)
        assert contents(tmp_path) == before


def test_a_shorter_series_replaces_a_longer_one_and_nothing_else(tmp_path):
    path, neighbour = tmp_path / "out.pvd", tmp_path / "out" / "000000.vtu"
    neighbour.parent.mkdir()
    neighbour.write_text("mine")
    write_series(path, ((time, grid()) for time in range(4)))
    write_series(path, [(0.1 + 0.2, grid(2))])
    assert pyvista.get_reader(path).time_values == [0.1 + 0.2] and read(path).n_points == 9
    assert len(list(tmp_path.rglob("*.vtu"))) == 2 and neighbour.read_text() == "mine"
