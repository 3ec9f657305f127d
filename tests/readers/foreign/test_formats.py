"""VTK's and meshio's formats give their values, in double precision, on one mesh."""

import json

import meshio
import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case
from tests.readers.fenics_output.expected import assert_exact, full

BOX = pyvista.ImageData(dimensions=(5, 3, 2), spacing=(0.25, 0.5, 1))


def with_fields(grid, time=0.0):
    grid = grid.copy()
    if isinstance(grid, pyvista.PointGrid | pyvista.PolyData):
        grid.points = grid.points.astype(np.float64)
    grid.point_data["T"] = full(grid.points, 0, time)
    grid.point_data["U"] = full(grid.points, 1, time)
    return grid


def halves(time=0.0):
    whole = with_fields(BOX.cast_to_unstructured_grid(), time)
    parts = [whole.extract_cells(cells) for cells in ([0, 1, 4, 5], [2, 3, 6, 7])]
    assert sum(part.n_points for part in parts) > whole.n_points
    return parts


def collection(path, entries):
    rows = (
        f'<DataSet timestep="{time}" part="{part}" file="{name}"/>' for time, part, name in entries
    )
    path.write_text(
        f'<VTKFile type="Collection"><Collection>{"".join(rows)}</Collection></VTKFile>'
    )
    return path


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(
    ("suffix", "grid"),
    [
        (".vtu", BOX.cast_to_unstructured_grid()),
        (".vtk", BOX.cast_to_unstructured_grid()),
        (".vtk", BOX),
        (".vti", BOX),
        (".vtr", BOX.cast_to_rectilinear_grid()),
        (".vts", BOX.cast_to_structured_grid()),
        (".vtp", pyvista.Plane(i_resolution=4, j_resolution=2)),
    ],
)
def test_each_vtk_data_file(tmp_path, suffix, grid, binary):
    with_fields(grid).save(tmp_path / f"run{suffix}", binary=binary)
    read = qv.read_case(tmp_path, fields=["T", "U"])
    assert (read.n_points, read.n_cells) == (grid.n_points, grid.n_cells)
    tolerance = 1e-13 if binary or suffix != ".vtk" else 1e-9
    assert_exact(read, "T", tolerance=tolerance)
    assert_exact(read, "U", rank=1, tolerance=tolerance)


def test_blocks_become_one_mesh_without_the_boundary_patches(tmp_path):
    wall = with_fields(BOX.slice("y"))
    wall["T"] += 100
    blocks = {"domain": pyvista.MultiBlock(halves()), "wall": wall, "empty": None}
    pyvista.MultiBlock(blocks).save(tmp_path / "run.vtm")
    grid = qv.read_case(tmp_path / "run.vtm")
    assert (grid.n_points, grid.n_cells) == (BOX.n_points, BOX.n_cells)
    assert grid.point_data.keys() == ["T", "U"]
    assert_exact(grid, "T")


def test_a_field_in_only_some_blocks_is_not_dropped_in_silence(tmp_path):
    left, right = halves()
    del right.point_data["U"]
    pyvista.MultiBlock([left, right]).save(tmp_path / "run.vtm")
    with pytest.warns(qv.QuadROMWarning, match="'U' is in only some"):
        assert qv.read_case(tmp_path / "run.vtm").point_data.keys() == ["T"]


def test_polyhedra_in_pieces_keep_their_faces(tmp_path):
    blocks = pyvista.MultiBlock()
    for part in halves():
        streams = []
        for cell in part.cell:
            stream = [6] + [n for face in cell.faces for n in (4, *face.point_ids)]
            streams += [len(stream), *stream]
        blocks.append(pyvista.UnstructuredGrid(streams, [42] * part.n_cells, part.points))
    blocks.save(tmp_path / "run.vtm")
    grid = qv.read_case(tmp_path / "run.vtm")
    assert set(grid.celltypes) == {42} and grid.n_points == BOX.n_points
    assert grid.volume == pytest.approx(1)


def test_a_collection_of_parts_and_times(tmp_path):
    entries = []
    for time in (2.0, 0.5):
        for number, part in enumerate(halves(time)):
            entries.append((time, number, f"{time} {number}.vtu"))
            part.save(tmp_path / entries[-1][2])
    collection(tmp_path / "run.pvd", entries)
    assert open_case(tmp_path).times() == [0.5, 2]
    assert set(open_case(tmp_path).files()) == set(tmp_path.iterdir())
    for asked, time in ((0.5, 0.5), ("last", 2)):
        grid = qv.read_case(tmp_path, time=asked)
        assert grid.n_points == BOX.n_points
        assert_exact(grid, "T", time=time)


def test_paraviews_series_file(tmp_path):
    files = [{"name": f"{time}.vtk", "time": time} for time in (0, 3)]
    for file in files:
        with_fields(BOX, file["time"]).save(tmp_path / file["name"])
    (tmp_path / "run.vtk.series").write_text(json.dumps({"files": files}))
    assert_exact(qv.read_case(tmp_path), "T", time=3)


def test_the_short_names_in_foamtovtks_legacy_series(tmp_path):
    with_fields(BOX, 3).save(tmp_path / "U_0.1_9.vtk")
    (tmp_path / "U_0.1.vtk.series").write_text('{"files": [{"name": "_9", "time": 3}]}')
    assert_exact(qv.read_case(tmp_path, time=3), "T", time=3)


def test_a_dolfin_function_in_xml_is_not_called_damaged(tmp_path):
    (tmp_path / "u.xml").write_text('<dolfin><function_data size="0"/></dolfin>')
    with pytest.raises(qv.QuadROMError, match=r"u\.xml: holds a dolfin function without its mesh"):
        qv.read_case(tmp_path / "u.xml")


def test_ghost_cells_are_left_out(tmp_path):
    grid = with_fields(BOX.cast_to_unstructured_grid())
    grid.cell_data["vtkGhostType"] = np.array([0, 0, 0, 1] * 2, np.uint8)
    grid.save(tmp_path / "run.vtu")
    read = qv.read_case(tmp_path / "run.vtu")
    assert (read.n_cells, read.bounds[1], read.point_data.keys()) == (6, 0.75, ["T", "U"])
    assert_exact(read, "T")


def test_dolfins_collections(fenics):
    grid = qv.read_case(fenics / "dolfin/pvd_per_field", time=0.1)
    assert_exact(grid, "U", rank=1, time=0.1)
    assert_exact(grid, "p", time=0.1)
    grid = qv.read_case(fenics / "dolfin/compressed")
    assert_exact(grid, "CG2_1", rank=1)
    assert_exact(grid, "DG0_0", on_cells=True)


def test_dolfins_pieces_from_three_ranks(fenics):
    grid = qv.read_case(fenics / "dolfin/parallel_pvd")
    assert (grid.n_points, grid.n_cells) == (30, 40)
    assert_exact(grid, "p")
    assert_exact(grid, "k", on_cells=True)
    assert_exact(qv.read_case(fenics / "dolfin/parallel_pvd/p000000.pvtu"), "p")


def test_dolfinxs_pieces_with_ghosts_and_a_file_for_each_call(fenics):
    grid = qv.read_case(fenics / "dolfinx/parallel_pvd/out.pvd")
    assert (grid.n_points, grid.n_cells, set(grid.celltypes)) == (12, 12, {5})
    assert_exact(grid, "U", rank=1, time=0.5)
    assert_exact(grid, "k", on_cells=True, time=0.5)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(("space", "vertices"), [("CG2", 63), ("DG1", 20)])
def test_dolfinxs_functions_with_points_of_their_own(fenics, space, vertices, ranks):
    grid = qv.read_case(fenics / f"dolfinx/own_nodes/{space}_np{ranks}.pvd")
    assert (grid.n_points, grid.n_cells) == (vertices, 24)
    assert_exact(grid, "T")


@pytest.mark.parametrize("cell", ["triangle", "quadrilateral", "tetrahedron", "hexahedron"])
def test_dolfinxs_curved_cells(fenics, cell):
    grid = qv.read_case(fenics / f"dolfinx/curved_pvd/{cell}.pvd")
    assert grid.n_points == qv.read_case(fenics / f"dolfinx/curved/{cell}.xdmf").n_points
    assert_exact(grid, "T")


@pytest.mark.filterwarnings("ignore:.*Unknown entry data")
def test_dolfins_xml_mesh(fenics):
    grid = qv.read_case(fenics / "dolfin/dolfin_xml/mesh.xml")
    assert (grid.n_points, grid.n_cells, grid.area) == (12, 12, pytest.approx(1))


def tetrahedra():
    grid = BOX.cast_to_unstructured_grid().triangulate()
    points = grid.points.astype(np.float64)
    return meshio.Mesh(points, {"tetra": grid.cells_dict[10]}, {"T": full(points, 0)})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.msh", {"file_format": "gmsh"}),
        ("a.msh", {"file_format": "gmsh22"}),
        ("a.med", {}),
        ("a.dat", {}),
        ("a.avs", {}),
        ("a.xdmf", {}),
        ("a.xdmf", {"data_format": "XML"}),
        ("a.xdmf", {"data_format": "Binary"}),
    ],
)
def test_meshios_formats_with_values(tmp_path, name, options):
    mesh = tetrahedra()
    mesh.write(tmp_path / name, **options)
    grid = qv.read_case(tmp_path / name)
    assert grid.point_data.keys() == ["T"]
    assert_array_equal(grid.cells_dict[10], mesh.cells[0].data)
    assert_exact(grid, "T", tolerance=1e-12)


@pytest.mark.parametrize("name", ["a.inp", "a.mesh", "a.meshb", "a.bdf", "a.vol", "a.vol.gz"])
def test_meshios_formats_of_meshes(tmp_path, name):
    mesh = tetrahedra()
    mesh.write(tmp_path / name)
    grid = qv.read_case(tmp_path / name)
    assert_allclose(grid.points, mesh.points)
    assert grid.n_cells == len(mesh.cells[0]) and not grid.point_data.keys()


def test_boundary_cells_in_a_mesh_file_are_left_out(tmp_path):
    mesh = tetrahedra()
    cells = [("triangle", [[0, 1, 5]]), mesh.cells[0]]
    meshio.Mesh(mesh.points, cells).write(tmp_path / "a.mesh")
    assert set(qv.read_case(tmp_path / "a.mesh").celltypes) == {10}


def test_meshios_time_series_with_mixed_cells_keeps_every_field(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    points = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [2, 0.5]], float)
    with meshio.xdmf.TimeSeriesWriter("run.xdmf") as writer:
        writer.write_points_cells(points, [("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 4, 2]])])
        for time in (0, 2):
            fields = {"T": full(points, 0, time), "U": full(points, 1, time)[:, :2]}
            writer.write_data(time, fields, {"k": [np.array([1.0]), np.array([2.0])]})
    grid = qv.read_case("run.xdmf")
    assert grid.celltypes.tolist() == [9, 5]
    assert_exact(grid, "T", time=2)
    assert_exact(grid, "U", rank=1, time=2)
    assert grid["k"].tolist() == [1, 1.5, 1.5, 1, 2]


def test_a_relative_path_follows_the_current_folder(tmp_path, monkeypatch):
    for time in (0, 1):
        (tmp_path / f"résultat {time}").mkdir()
        monkeypatch.chdir(tmp_path / f"résultat {time}")
        with_fields(BOX, time).save("速度.vti")
        assert_exact(qv.read_case("速度.vti"), "T", time=time)
