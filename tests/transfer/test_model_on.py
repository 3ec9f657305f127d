"""`Model.on`: a trained model on other meshes, among them real solvers'."""

import shutil

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given
from hypothesis import strategies as st

import quadrom_vtk as qv
from tests.geometry import meshes
from tests.manual import run_page
from tests.transfer.models import step_model, wave, wave_model

NETWORKS = {"method": "quadnet-mu", "steps": 20}


@pytest.fixture(scope="module")
def flat():
    """A QuadNet-μ model on the side of the cavity, 0.1 wide."""
    unit = meshes.bent(meshes.triangles(16))
    return wave_model(meshes.moved(unit, lambda x: x / 10), places=unit.points, **NETWORKS)


@pytest.fixture(scope="module")
def cavity(unpacked):
    return unpacked("openfoam/encodings.tar.xz") / "binary"


def foam_blocks(case, folder):
    """The case as VTK reads it: in single precision, with its patches."""
    shutil.copytree(case, folder / "case")
    (folder / "case" / "case.foam").touch()
    return pv.read(folder / "case" / "case.foam")


def test_outside_is_nan_and_masked_and_the_boundary_is_inside():
    model = wave_model(meshes.step(8), **NETWORKS)
    points = meshes.moved(meshes.triangles(24), lambda x: 1.5 * x - [0.25, 0.25, 0]).points
    inside = (np.abs(points - 0.5) < 0.5 + 1e-9).all(axis=1) & (points.max(axis=1) > 0.5 - 1e-9)
    on = model.on(points)
    np.testing.assert_array_equal(on.valid, inside)
    parts = [on.predict(2), on.pod_part(2), on.correction(2), on.error_field(2)]
    for values in [*parts, *on.modes(), *on.operator(2)]:
        np.testing.assert_array_equal(np.isfinite(values), inside)
    np.testing.assert_allclose(on.predict(2)[inside], wave(points[inside], 2), atol=0.01)
    nearest = model.on([[1.5, 0.75], [0.4, 0.25]], outside="nearest")
    assert not nearest.valid.any()
    np.testing.assert_allclose(nearest.predict(2), model.on([[1, 0.75], [0.5, 0.25]]).predict(2))


def test_a_2d_model_on_an_openfoam_mesh_its_patches_and_its_slices(flat, cavity, tmp_path):
    blocks = foam_blocks(cavity, tmp_path)
    inner = blocks["internalMesh"]
    others = [inner.slice("z"), inner.slice("x"), inner.slice((1, 2, 3)), inner.cell_centers()]
    assert np.ptp(inner.points[:, 2]) > 0 and len(blocks["boundary"]) >= 2
    for mesh in [qv.read_case(cavity), inner, *blocks["boundary"], *others]:
        on = flat.on(mesh)
        assert mesh.n_points and on.valid.all()
        np.testing.assert_allclose(on.predict(2), wave(10 * mesh.points, 2), atol=5e-3)
        np.testing.assert_allclose(on.predict(2), flat.on(mesh.points[:, :2]).predict(2))


def test_an_openfoam_model_on_a_slice_and_on_a_2d_mesh(unpacked, tmp_path):
    runs = unpacked("openfoam/cavity.tar.xz")
    rows = (runs / "runs.csv").read_text().splitlines()
    (tmp_path / "runs.csv").write_text("\n".join([rows[0], *(f"{runs}/{r}" for r in rows[1:13])]))
    study = qv.read_study(tmp_path / "runs.csv", "U", jobs=1)
    model = qv.train(study, "U", validate=False, **NETWORKS)
    own = model.mesh
    own["U"] = model.predict(0.8)
    middle = own.slice("z")
    np.testing.assert_allclose(model.on(middle).predict(0.8), middle["U"], atol=1e-6)
    single = foam_blocks(runs / "000", tmp_path)["internalMesh"].slice("z")
    for z in (0, 0.005, -3):
        plane = meshes.moved(meshes.triangles(35), lambda x, z=z: x / 10 + [0, 0, z])
        for mesh in (plane, single):
            level = pv.PolyData(mesh.points * [1, 1, 0] + [0, 0, middle.points[0, 2]])
            expected = level.sample(middle, snap_to_closest_point=True)["U"]
            np.testing.assert_allclose(model.on(mesh).predict(0.8), expected, atol=1e-4)


@pytest.mark.parametrize("method", [{"method": "quad-ls"}, NETWORKS])
@pytest.mark.parametrize("kind", ["triangles", "tetrahedra"])
@pytest.mark.parametrize(("unit", "origin"), [(1e3, 0), (1e-6, 0), (1, [5e5, 4e6, 300])])
def test_units_and_origin_do_not_matter(method, kind, unit, origin):
    mesh = meshes.bent(meshes.KINDS[kind](4))
    points = np.vstack([meshes.inside(mesh), [[1.001, 0.5, 0]]])
    elsewhere = meshes.moved(mesh, lambda x: unit * x + origin)
    values = wave_model(elsewhere, places=mesh.points, **method).on(unit * points + origin)
    assert values.valid.tolist() == [True] * 400 + [False]
    expected = wave_model(mesh, **method).on(points).predict(2)
    np.testing.assert_allclose(values.predict(2), expected, atol=1e-5)


@given(st.sampled_from(list(meshes.KINDS)), st.integers(0, 2**32 - 1))
def test_the_order_of_either_mesh_s_vertices_does_not_matter(kind, seed):
    mesh = meshes.bent(meshes.KINDS[kind](3))
    points, order = meshes.inside(mesh, 50, seed), np.random.default_rng(seed).permutation(50)
    first, second = (wave_model(m, "pod", rank=2) for m in (mesh, meshes.shuffled(mesh, seed)))
    np.testing.assert_allclose(
        second.on(points[order]).predict(2), first.on(points).predict(2)[order], atol=1e-8
    )


def test_second_order_beats_linear_on_the_true_backstep(data):
    truth = np.load(data / "backstep" / "refined.npz")
    points = np.pad(truth["points"], ((0, 0), (0, 1)))
    triangles = np.load(data / "backstep" / "paper.npz")["triangles"]
    mesh, speeds = (
        meshes.grid(points[:1639], 5, triangles),
        np.linalg.norm(truth["velocity"], axis=2),
    )
    study = qv.Study.from_arrays(mesh, {"mu": truth["mu"]}, {"speed": speeds[:, :1639]})
    model = qv.train(study, method="pod", rank=10, kernel="linear", validate=False)
    linear, second = (
        np.linalg.norm(model.on(points[1639:], order=n).predict({"mu": truth["mu"]}) - new, axis=1)
        / np.linalg.norm(new, axis=1)
        for n, new in [(1, speeds[:, 1639:]), (2, speeds[:, 1639:])]
    )
    assert linear.mean() == pytest.approx(7.5e-3, rel=0.02) and second.mean() <= 4.5e-3


def test_many_points_take_single_precision_and_keep_their_values(flat):
    rough, points = (
        wave_model(meshes.quads(4), rank=1, **NETWORKS),
        meshes.inside(flat.mesh, 100_001),
    )
    many, few = rough.on(points).predict(2), rough.on(points[:500]).predict(2)
    assert (many.dtype, few.dtype) == (np.float32, np.float64)
    assert flat.on(points).predict(2).dtype == np.float64  # too accurate to be rounded
    np.testing.assert_allclose(many[:500], few, rtol=2e-6)


@pytest.mark.parametrize(
    ("target", "message"),
    [(pv.MultiBlock(), "one of its blocks"), ("mesh.vtu", r"\(n, 3\)"), (np.zeros(3), r"\(n, 3\)")],
)
def test_what_has_no_points_is_refused(flat, target, message):
    with pytest.raises(qv.QuadROMError, match=message):
        flat.on(target)


def test_the_manual(tmp_path):
    step_model().save(tmp_path / "model.qrom")
    variables = run_page("docs/meshes.md", tmp_path)
    assert np.isfinite(variables["fine"]["U"]).all()
    assert np.isfinite(variables["history"]).tolist() == [[True, False]] * 50
