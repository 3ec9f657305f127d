"""Every FEniCS set of the reference data gives the values that its README states."""

import csv

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case


def at(points, grid, name):
    """The field at the given points, each of which must be a vertex."""
    distances, found = KDTree(grid.points[:, : points.shape[1]]).query(points)
    assert distances.max() < 1e-12 and grid.n_points == len(points)
    return grid[name][found]


def test_the_backstep_runs_are_the_papers_snapshots(data):
    paper = dict(np.load(data / "backstep/paper.npz"))
    with (data / "backstep/fenics/runs.csv").open() as table:
        runs = list(csv.DictReader(table))
    assert len(runs) == 20
    for run in runs:
        row = int(run["case"][4:7])
        grid = qv.read_case(data / "backstep/fenics" / run["case"])
        assert float(run["inlet_speed"]) == pytest.approx(paper["mu"][row])
        assert grid.n_cells == len(paper["triangles"])
        velocity = at(paper["points"], grid, "velocity")
        assert velocity.dtype == np.float64 and not velocity[:, 2].any()
        for found, name in (
            (velocity[:, :2], "velocity"),
            (at(paper["points"], grid, "pressure"), "pressure"),
        ):
            error = np.linalg.norm(found - paper[name][row]) / np.linalg.norm(paper[name][row])
            assert error < 1e-8


def test_the_p2_checkpoint_equals_the_plain_run(data):
    plain = qv.read_case(data / "backstep/fenics/run_400")
    checkpoint = qv.read_case(data / "fenics/checkpoint_p2")
    for name in ("velocity", "pressure"):
        assert_allclose(at(plain.points, checkpoint, name), plain[name], rtol=0, atol=1e-11)


@pytest.mark.parametrize("name", ["np1", "np2", "np1_checkpoint", "np2_checkpoint"])
def test_dolfin_on_any_number_of_ranks(data, name):
    grid = qv.read_case(data / f"fenics/dolfin_ranks/{name}.xdmf")
    x, y, _ = grid.points.T
    assert (grid.n_points, grid.n_cells) == (63, 96)
    assert_allclose(grid["T"], x**2 + 2 * y, rtol=0, atol=1e-13)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("time", [0, 0.5, 1])
def test_dolfinx_on_any_number_of_ranks(data, ranks, time):
    path = data / f"fenics/dolfinx_ranks/quad_np{ranks}.xdmf"
    assert open_case(path).times() == [0, 0.5, 1]
    grid = qv.read_case(path, time=time)
    x, y, _ = grid.points.T
    assert set(grid.celltypes) == {9}
    assert_allclose(grid["T"], x**2 + 2 * y + time, rtol=0, atol=1e-13)
    assert_allclose(grid["U"], (1 + time) * grid.points, rtol=0, atol=1e-13)
    grid.cell_data["expected"] = grid.cell_centers().points[:, 0] + time
    assert_allclose(grid["K"], grid.cell_data_to_point_data()["expected"], rtol=0, atol=1e-13)


def test_one_3d_solution_written_both_ways_agrees_at_every_step(data):
    paths = data / "public/dolfin_checkpoint_3d", data / "public/dolfin_write_series_3d"
    assert [open_case(path).times() for path in paths] == [[0, 1, 2, 3, 4]] * 2
    for time in range(5):
        checkpoint, plain = (qv.read_case(path, time=time) for path in paths)
        assert_allclose(at(plain.points, checkpoint, "label_u"), plain["f_5"], rtol=0, atol=1e-13)
    assert np.ptp(plain["f_5"]) > 0


def test_line_cells_in_nameless_grids_with_uneven_steps(data):
    folder = data / "public/dolfin_festim_1d"
    times = open_case(folder).times()
    assert times[:2] == [0.001, 0.018531167061100008]
    with h5py.File(folder / "mobile.h5") as file:
        assert len(times) == len(file["VisualisationVector"])
        for step, time in enumerate(times):
            grid = qv.read_case(folder, time=time)
            assert_array_equal(
                grid["mobile_concentration"], file[f"VisualisationVector/{step}"][:, 0]
            )
    assert grid.n_points == 251 and set(grid.celltypes) == {3}


def test_the_https_namespace_and_a_field_on_another_mesh(data):
    folder = data / "public/dolfinx_poisson"
    sizes = {}
    for name in ("u_direct", "u_adjoint", "u_opt"):
        grid = qv.read_case(folder / f"{name}.xdmf")
        with h5py.File(folder / f"{name}.h5") as file:
            assert_array_equal(grid["f"], file["Function/f/0"][:, 0])
        label = f"{name}.xdmf:f"
        assert_array_equal(qv.read_case(folder, fields=label)[label], grid["f"])
        sizes[name] = grid.n_points
    assert sizes["u_direct"] == sizes["u_adjoint"] != sizes["u_opt"] == 121
    with pytest.raises(qv.QuadROMError, match=r"u_opt.xdmf:f' \(121 vertices\).*different meshes"):
        qv.read_case(folder)


def test_a_round_time_finds_one_that_was_summed_step_by_step(data):
    folder = data / "public/dolfinx_diffusion_series"
    times = open_case(folder).times()
    assert len(times) == 51 and 1.0000000000000004 in times
    grid = qv.read_case(folder, time=1.0)
    (name,) = grid.point_data
    with h5py.File(folder / "diffusion.h5") as file:
        assert_array_equal(grid[name], file[f"Function/{name}/1_0000000000000004"][:, 0])
