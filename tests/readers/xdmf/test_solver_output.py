"""Files that real dolfin and dolfinx wrote give back the functions that went into them."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case
from tests.readers.fenics_output.expected import assert_exact, cell_means, full

CELLS = {"line": 3, "triangle": 5, "quadrilateral": 9, "tetrahedron": 10, "hexahedron": 12}
OTHERS = {"surface": 5, "parallel": 5, "parallel_3d": 10, "ghosted": 5}
ELEMENTS = [
    *(
        (f"dolfin/elements/{name}_{writer}", kind)
        for name, kind in (CELLS | OTHERS).items()
        for writer in ("write", "checkpoint")
    ),
    *((f"dolfinx/elements/{name}", kind) for name, kind in (CELLS | {"parallel": 12}).items()),
]
SERIES = ["repeated", "included", "shared", "inline", "checkpoint", "inline_checkpoint"]


def measure(grid):
    """The length, area or volume, which is wrong if a cell's nodes are in the wrong order."""
    sizes = grid.compute_cell_sizes()
    return sum(np.abs(sizes[name]).sum() for name in ("Length", "Area", "Volume"))


@pytest.mark.parametrize(("name", "kind"), ELEMENTS)
def test_every_element_on_every_cell(fenics, name, kind):
    grid = qv.read_case(fenics / f"{name}.xdmf")
    assert set(grid.celltypes) == {kind}
    assert measure(grid) == pytest.approx(6 if "surface" in name else 1)
    assert len(grid.point_data) >= 2
    for field in grid.point_data:
        # The surface's cells differ in size, so its vertices do not have their plain mean.
        tolerance = 0.1 if "surface" in name and field.startswith("DG0") else 1e-13
        assert_exact(grid, field, int(field[-1]), 0, field.startswith("DG0"), tolerance)


@pytest.mark.parametrize(
    "name",
    [
        *(f"dolfin/series/{name}" for name in SERIES),
        "dolfinx/series/tagged",
        "dolfinx/series/inline",
    ],
)
def test_a_series_however_its_mesh_and_data_are_stored(fenics, name):
    path = fenics / f"{name}.xdmf"
    assert open_case(path).times() == pytest.approx([0, 0.1, 0.3])
    # dolfinx prints inline values with six digits.
    tolerance = 1e-5 if name == "dolfinx/series/inline" else 1e-13
    for asked, time in ((0, 0), (0.1, 0.1), (0.3, 0.3), ("last", 0.3)):
        grid = qv.read_case(path, time=asked)
        assert grid.point_data.keys() == ["U", "p"]
        assert_exact(grid, "U", rank=1, time=time, tolerance=tolerance)
        assert_exact(grid, "p", time=time, tolerance=tolerance)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("triangle", 22), ("quadrilateral", 28), ("tetrahedron", 24), ("hexahedron", 29)],
)
def test_second_order_cells_from_dolfinx(fenics, name, kind):
    grid = qv.read_case(fenics / f"dolfinx/curved/{name}.xdmf")
    assert set(grid.celltypes) == {kind}
    assert_exact(grid, "T")
    # With the bend taken out, each node must lie where VTK's own linear cell puts it.
    straight = grid.points - np.outer(0.1 * grid.points[:, 0] ** 2, [0, 1, 0])
    for index in range(grid.n_cells):
        cell = grid.GetCell(index)
        nodes = straight[[cell.GetPointId(node) for node in range(cell.GetNumberOfPoints())]]
        reference = np.reshape(cell.GetParametricCoords(), (-1, 3))
        design = np.column_stack([reference, np.ones(len(nodes))])
        assert_allclose(design @ np.linalg.lstsq(design, nodes, rcond=None)[0], nodes, atol=1e-12)


@pytest.mark.parametrize(
    ("writer", "field", "quadratic"),
    [("write", "CG2", False), ("checkpoint", "CG1", False), ("checkpoint", "CG2", True)],
)
def test_second_order_cells_from_dolfin(fenics, writer, field, quadratic):
    grid = qv.read_case(fenics / f"dolfin/curved_{writer}.xdmf")
    assert set(grid.celltypes) == {22}
    nodes = grid.cells_dict[22]
    values, expected = grid[field][nodes], full(grid.points, 0)[nodes]
    if quadratic:
        # dolfin interpolates at the middle of the straight edge, even where the edge is curved.
        corners = grid.points[nodes[:, :3]]
        middles = (corners + corners[:, [1, 2, 0]]) / 2
        expected[:, 3:] = full(middles.reshape(-1, 3), 0).reshape(-1, 3)
    else:
        expected[:, 3:] = (expected[:, :3] + expected[:, [1, 2, 0]]) / 2
    assert_allclose(values, expected, atol=1e-13)


def test_a_file_for_each_field_beside_the_mesh_and_its_tags(fenics):
    grid = qv.read_case(fenics / "dolfin/file_per_field", time=0.1)
    assert sorted(grid.point_data) == ["U", "k", "p"]
    assert_exact(grid, "U", rank=1, time=0.1)
    assert_exact(grid, "p", time=0.1)
    assert_exact(grid, "k", on_cells=True)


def test_files_from_several_ranks_share_one_mesh(fenics):
    grid = qv.read_case(fenics / "dolfin/ranks")
    assert_exact(grid, "U", rank=1)
    assert_exact(grid, "p")


def test_a_jump_gives_the_mean_of_the_cells_values(fenics):
    grid = qv.read_case(fenics / "dolfin/jumps.xdmf")
    assert_allclose(grid["jumps"], full(grid.points, 0) + cell_means(grid, 0), atol=1e-13)


@pytest.mark.parametrize("name", ["2d", "3d"])
def test_a_symmetric_tensor_gets_all_its_components(fenics, name):
    grid = qv.read_case(fenics / f"dolfin/symmetric_{name}.xdmf")
    half = full(grid.points, 2).reshape(-1, 3, 3)
    assert_allclose(grid["stress"].reshape(-1, 3, 3), half + half.transpose(0, 2, 1), atol=1e-13)


@pytest.mark.parametrize("writer", ["write", "checkpoint"])
def test_the_parts_of_a_mixed_function(fenics, writer):
    grid = qv.read_case(fenics / f"dolfin/mixed_{writer}.xdmf")
    assert_exact(grid, "U", rank=1)
    assert_exact(grid, "p")


def test_a_complex_function_is_two_fields(fenics):
    grid = qv.read_case(fenics / "dolfinx/complex.xdmf")
    assert_exact(grid, "real_u")
    assert_allclose(grid["imag_u"], 2 * grid["real_u"])


def test_a_space_without_vertex_values_is_refused_and_blocks_no_other_field(fenics):
    path = fenics / "dolfin/raviart_thomas.xdmf"
    with pytest.raises(qv.QuadROMError, match=r"'flux' is in the space RT1.*Project it"):
        qv.read_case(path)
    assert_exact(qv.read_case(path, fields="p"), "p")


def test_names_stay_text(fenics):
    names = ["a \"b\" <c> & 'd'", "=1+1", "x/y", "速度 μ", "a:b"]
    grid = qv.read_case(fenics / "dolfin/odd_names.xdmf")
    assert grid.point_data.keys() == names
    for name in names:
        assert_exact(grid, name, time=1)


def test_each_step_of_an_adaptive_run_has_its_own_mesh(fenics):
    coarse, fine = (qv.read_case(fenics / "dolfin/adaptive.xdmf", time=time) for time in (0, 1))
    assert fine.n_cells == 4 * coarse.n_cells
    assert_exact(fine, "p", time=1)


def test_a_field_that_ends_early_is_never_taken_from_another_time(fenics):
    path = fenics / "dolfin/uneven.xdmf"
    with pytest.warns(qv.QuadROMWarning, match="not at time 2: p"):
        assert qv.read_case(path).point_data.keys() == ["U"]
    with pytest.raises(qv.QuadROMError, match=r"no field 'p' at time 2\..*such as 1\."):
        qv.read_case(path, fields="p")


def test_a_time_written_twice_gives_the_later_values_and_a_warning(fenics):
    with pytest.warns(qv.QuadROMWarning, match="'p' is written 2 times at time 0"):
        assert_exact(qv.read_case(fenics / "dolfin/rewritten.xdmf"), "p", time=1)


def test_fields_of_one_name_in_two_files_are_told_apart(fenics):
    folder = fenics / "dolfinx/unnamed"
    grid = qv.read_case(folder)
    assert_exact(grid, "velocity.xdmf:f", rank=1)
    assert_exact(grid, "pressure.xdmf:f")
    with pytest.raises(qv.QuadROMError, match=r"Ask for 'pressure.xdmf:f' or 'velocity.xdmf:f'"):
        qv.read_case(folder, fields="f")


@pytest.mark.parametrize("name", ["dolfinx/mesh_only", "dolfin/file_per_field/mesh"])
def test_a_mesh_without_results(fenics, name):
    grid = qv.read_case(fenics / f"{name}.xdmf")
    assert (grid.n_points, grid.n_cells, len(grid.point_data)) == (12, 12, 0)


def test_an_unknown_field_names_the_known_ones(fenics):
    with pytest.raises(qv.QuadROMError, match=r"no field 'u' .* It has: U, p. Did you mean 'U'\?"):
        qv.read_case(fenics / "dolfin/series/shared.xdmf", fields="u")


def test_a_renamed_pair_of_files_is_explained(fenics, tmp_path):
    for suffix in (".xdmf", ".h5"):
        shutil.copy(fenics / f"dolfin/jumps{suffix}", tmp_path / f"run{suffix}")
    with pytest.raises(qv.QuadROMError, match=r"jumps.h5, which is missing.*renamed to run.h5"):
        qv.read_case(tmp_path / "run.xdmf")


def test_a_case_lists_the_files_that_its_values_come_from(fenics):
    folder = fenics / "dolfin/file_per_field"
    assert set(open_case(folder).files()) == set(folder.iterdir())
