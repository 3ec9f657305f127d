"""Reading runs whose shapes differ."""

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from examples import shape_sweeps
from tests.cells import cell_values
from tests.cluster import cluster
from tests.readers.openfoam.foam import edit, run
from tests.shapes import PLACES, box, ellipse, halo, hole_of, holed, holed_sweep, plate, write_sweep
from tests.studies import relative


def stretched(mesh, x, seed=None):
    """The same cells with the hole moved from 1.2 to x, and with a seed renumbered."""
    points, cells = mesh.points.copy(), mesh.cells_dict[pv.CellType.TRIANGLE]
    points[:, 0] = np.interp(points[:, 0], [0, 1, 1.4, 3], [0, x - 0.2, x + 0.2, 3])
    if seed is not None:
        random = np.random.default_rng(seed)
        old = random.permutation(len(points))
        points, cells = points[old], random.permutation(np.argsort(old)[cells])
    return pv.UnstructuredGrid({pv.CellType.TRIANGLE: cells}, points)


def test_each_run_is_sampled_where_the_moved_vertices_are(tmp_path):
    study = qv.read_study(holed_sweep(tmp_path, PLACES[:5]), morph=True, jobs=1)
    assert study.reference == "x_1.2.vtu"
    for x, points, values in zip(PLACES, study.points(), study.snapshots("T"), strict=False):
        assert hole_of(points) == pytest.approx(x, abs=2e-3)
        assert relative(values, halo(points, x)) < 4e-3


def test_moved_and_renumbered_vertices_keep_their_values_exactly(tmp_path):
    meshes = {x: stretched(holed(1.2), x, seed) for seed, x in enumerate(PLACES[:4])}
    study = qv.read_study(write_sweep(tmp_path, meshes), morph=True, jobs=1)
    for x, points, values in zip(meshes, study.points(), study.snapshots("T"), strict=True):
        assert_array_equal(points, stretched(study.mesh, x).points)
        assert_array_equal(values, halo(points, x))


def test_a_mesh_that_moves_in_time(tmp_path):
    steps = ""
    for step, x in enumerate(np.linspace(0.9, 1.5, 7)):
        mesh = stretched(holed(1.2), x)
        mesh["T"] = halo(mesh.points, x)
        mesh.save(tmp_path / f"{step}.vtu")
        steps += f'<DataSet timestep="{step}" file="{step}.vtu"/>'
    series = f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>'
    (tmp_path / "run.pvd").write_text(series)
    with pytest.raises(qv.QuadROMError, match="--morph"):
        qv.read_study(tmp_path / "run.pvd", time="all")
    model = qv.train(qv.read_study(tmp_path / "run.pvd", time="all", morph=True), method="auto")
    between = model.mesh_at({"time": 2.5})
    assert_allclose(between.points, stretched(holed(1.2), 1.15).points, atol=1e-6)
    assert_allclose(between["T"], halo(between.points, 1.15), atol=1e-4)


@pytest.mark.parametrize("afresh", [True, False])
def test_the_refusal_without_the_flag_names_it(tmp_path, quadrom, afresh):
    meshes = {
        x: holed(x, n) if afresh else stretched(holed(1.2), x) for n, x in enumerate(PLACES[:3])
    }
    result = quadrom("convert", write_sweep(tmp_path, meshes), "-o", tmp_path / "s.h5")
    assert result.code == 1
    assert "--morph" in result.err


@pytest.mark.parametrize("odd", [0.9, 1.21])
def test_runs_that_cannot_correspond_are_named_and_can_be_skipped(tmp_path, quadrom, odd):
    meshes = {x: holed(x, seed) for seed, x in enumerate((0.8, 1.6, 1.0, 1.4))}
    meshes[odd] = plate(box(), ellipse(odd, 0.5, 0.2, 0.2), ellipse(2, 0.5, 0.2, 0.2))
    meshes[1.5] = holed(1.5).scale(1000)
    words = "convert", write_sweep(tmp_path, meshes), "--morph", "-o", tmp_path / "s.h5"
    refused = quadrom(*words)
    assert refused.code == 1
    assert not (tmp_path / "s.h5").exists()
    assert f"x_{odd}.vtu: has a hole or a body more" in refused.err
    assert "x_1.5.vtu: is 1e+03 times the size" in refused.err
    assert quadrom(*words, "--skip-bad").code == 0
    assert set(qv.read_study(tmp_path / "s.h5").skipped) == {f"x_{odd}.vtu", "x_1.5.vtu"}


def test_the_reference_can_be_named(tmp_path):
    table = holed_sweep(tmp_path, PLACES[:3])
    study = qv.read_study(table, morph=True, reference="x_0.8.vtu", jobs=1)
    assert_array_equal(study.mesh.points, holed(0.8).points)
    with pytest.raises(qv.QuadROMError, match=r"no run 'x_9' to be the reference"):
        qv.read_study(table, morph=True, reference="x_9")


def test_a_new_run_is_added_without_morphing_the_others_again(tmp_path, quadrom):
    words = "convert", holed_sweep(tmp_path, PLACES[:3]), "--morph", "-o", tmp_path / "s.h5"
    assert quadrom(*words).code == 0
    before, table = qv.read_study(tmp_path / "s.h5").points().copy(), words[1].read_text()
    write_sweep(tmp_path, {2.0: holed(2.0)})
    words[1].write_text(table + "x_2.0.vtu,2.0\n")
    assert "1 read, 3 unchanged" in quadrom(*words).out
    assert_array_equal(qv.read_study(tmp_path / "s.h5").points()[:3], before)


def test_processes_and_a_cluster_give_the_same_model(tmp_path):
    table = holed_sweep(tmp_path, PLACES[:6])
    plain = qv.train(qv.read_study(table, "T", morph=True, jobs=1), method="pod")
    local = qv.read_study(table, "T", morph=True, jobs=2, output=tmp_path / "local.h5")
    with cluster() as dask:
        options = {"scheduler": dask.address}
        study = qv.read_study(table, "T", morph=True, output=tmp_path / "s.h5", **options)
        models = qv.train(study, method="pod", **options), qv.train(local, method="pod")
    for model in models:
        assert_allclose(model.mesh_at(1).points, plain.mesh_at(1).points, atol=1e-8)
        assert_allclose(model.predict(1), plain.predict(1), atol=1e-8)
        assert model.error_bound(1) == pytest.approx(plain.error_bound(1), rel=1e-4)


def rib_case(case, height, solve=True):
    shape_sweeps.set_up(case, ([0, 0.8, 1.1, 3], [0, height, 1], None, {(1, 0, 0)}, 0.06))
    run(case, "blockMesh")
    return run(case, "simpleFoam") if solve else None


@pytest.fixture(scope="module")
def ribs(tmp_path_factory):
    """Five runs of the real simpleFoam, each with its own number of cells."""
    folder = tmp_path_factory.mktemp("ribs")
    for height in (0.25, 0.31, 0.37, 0.44, 0.5):
        rib_case(folder / f"h_{height}", height)
    return folder


@pytest.mark.filterwarnings("ignore:.*ended earlier")
def test_a_newly_meshed_design_starts_from_the_prediction(ribs, tmp_path, quadrom):
    model, cold, warm = tmp_path / "m.qrom", tmp_path / "cold", tmp_path / "warm"
    options = "--morph", "--field", "U", "p", "--method", "auto"
    assert quadrom("train", ribs / "h_{h}", *options, "-o", model).code == 0
    own_start = rib_case(cold, 0.4).count("\nTime = ")
    rib_case(warm, 0.4, solve=False)
    assert quadrom("predict", model, "--set", "h=0.4", "--foam-case", warm).code == 0
    truth = qv.read_case(cold, cells=True).cell_data["U"]
    error = np.linalg.norm(cell_values(warm / "0/U") - truth) / np.linalg.norm(truth)
    assert error < min(0.02, qv.load(model).error_bound(0.4, "U", at="cells"))
    assert run(warm, "simpleFoam").count("\nTime = ") < own_start


@pytest.mark.filterwarnings("ignore:.*ended earlier")
def test_a_run_with_other_patches_is_named(ribs, tmp_path):
    rib_case(tmp_path / "odd", 0.4, solve=False)
    for name in ("constant/polyMesh/boundary", "0/U", "0/p"):
        edit(tmp_path / "odd" / name, "outlet", "exit")
    rows = [f"{case},{case.name[2:]}" for case in sorted(ribs.iterdir())]
    (tmp_path / "runs.csv").write_text("\n".join(["case,h", *rows, "odd,0.49"]))
    with pytest.raises(
        qv.QuadROMError, match=r"odd: has another set of patches.*has exit and lacks outlet"
    ):
        qv.read_study(tmp_path / "runs.csv", "p", morph=True, jobs=1)


def test_an_openfoam_mesh_that_is_moved_and_decomposed_keeps_its_cells_exactly(tmp_path):
    for length in (1, 2, 3):
        case = tmp_path / f"l_{length}"
        layout = [0, 0.8, 1.1, 3], [0, 0.3, 1], None, {(1, 0, 0)}, 0.1
        shape_sweeps.set_up(case, layout)
        run(case, "blockMesh")
        run(case, "transformPoints", "-scale", f"({length} 1 1)")
        edit(case / "system/controlDict", "endTime 2000", "endTime 5")
        edit(case / "system/controlDict", "writeInterval 2000", "writeInterval 5")
        run(case, "simpleFoam")
    whole = qv.read_study(tmp_path / "l_{l}", "U", morph=True, jobs=1)
    assert_array_equal(whole.snapshots("U", at="cells")[0], cell_values(tmp_path / "l_1/5/U"))
    case = tmp_path / "l_3"
    shape_sweeps.write(
        case / "system/decomposeParDict",
        "numberOfSubdomains 2; method simple; simpleCoeffs { n (1 2 1); delta 0.001; }",
    )
    run(case, "renumberMesh", "-overwrite", "-latestTime")
    run(case, "decomposePar", "-latestTime")
    for name in ("5", "0", "constant/polyMesh"):
        (case / name).rename(case / f"old_{name[-1]}")
    parts = qv.read_study(tmp_path / "l_{l}", "U", morph=True, jobs=1)
    for at in ("cells", "faces"):
        assert_array_equal(parts.snapshots("U", at=at), whole.snapshots("U", at=at))
