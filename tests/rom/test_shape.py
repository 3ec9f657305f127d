"""A model whose mesh moves with its parameters, by every way of using it."""

import re

import numpy as np
import pytest
import pyvista as pv
from PIL import Image, ImageSequence

import quadrom_vtk as qv
from quadrom_vtk.transfer.locate.search import PointSearch
from tests.shapes import (
    at_points,
    halo,
    hole_of,
    holed,
    holed_sweep,
    plate,
    rib,
    signed_sizes,
    write_sweep,
)
from tests.studies import relative, square
from tests.views.drawing import require_opengl


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("holes")
    return qv.read_study(holed_sweep(folder), morph=True, jobs=1, output=folder / "study.h5")


@pytest.fixture(scope="module")
def path(study):
    qv.train(study[:8], ["T", "U"], method="auto").save(study.path.with_name("m.qrom"))
    return study.path.with_name("m.qrom")


@pytest.fixture(scope="module")
def model(path):
    return qv.load(path)


@pytest.mark.parametrize("method", ["pod", "quad-ls", "quadnet", "quadnet-mu"])
def test_every_method_predicts_in_the_moved_shape(study, method):
    options = {"steps": 30, "folds": 1} if method.startswith("quadnet") else {}
    mesh = qv.train(study, "T", method=method, **options).mesh_at({"x": 1.0})
    assert hole_of(mesh.points) == pytest.approx(1, abs=2e-3)
    assert relative(mesh["T"], halo(mesh.points, 1)) < 5e-3


def test_errors_are_those_on_each_runs_own_mesh(study, model):
    errors = model.errors(study[8:], "T")
    for name, x, error in zip(study.names[8:], study.parameters["x"][8:], errors, strict=True):
        run = pv.read(study.path.with_name(name))
        assert relative(model.on(run).predict(x, "T"), run["T"]) == pytest.approx(error)
    stated = model.describe()["fields"][0]["validation"]["mean"]
    assert errors.mean() / 2 < stated < 2 * errors.mean() < 1e-2
    assert re.search(r"the boundary is off by \d\.\de-0[45] on average", model.summary())


def test_a_users_points_are_located_in_the_shape_at_those_parameters(model):
    points = np.array([[0.9, 0.5, 0], [1.5, 0.5, 0]])
    values = model.on(points).predict({"x": [0.9, 1.5]}, "T")
    assert np.isnan(values).tolist() == [[True, False], [False, True]]
    assert values[0, 1] == pytest.approx(halo(points, 0.9)[1], rel=1e-2)
    own = holed(1.25, seed=20)
    assert relative(own.quadrom.predict(model, x=1.25)["T"], halo(own.points, 1.25)) < 5e-3


@pytest.mark.parametrize("refine", [0, 1])
def test_predict_writes_the_moved_mesh(path, quadrom, tmp_path, refine):
    (tmp_path / "sets.csv").write_text("x\n0.9\n1.5\n")
    words = "--table", tmp_path / "sets.csv", "--refine", refine, "-o", tmp_path / "p.pvd"
    assert quadrom("predict", path, *words).code == 0
    series = pv.get_reader(tmp_path / "p.pvd")
    for step, x in enumerate((0.9, 1.5)):
        series.set_active_time_point(step)
        mesh = series.read()[0]
        assert mesh.n_cells == 4**refine * qv.load(path).mesh.n_cells
        assert hole_of(mesh.points) == pytest.approx(x, abs=3e-3)
        assert relative(mesh["T"], halo(mesh.points, x)) < 5e-3


def test_a_slider_on_the_models_own_mesh_searches_for_nothing(model, monkeypatch):
    from quadrom_vtk.filters.predictor import Predictor
    from quadrom_vtk.rom.model_mesh import ModelMesh

    predictor, own = Predictor(model, "points", 2, "nan"), ModelMesh(model, 1)
    predictor.apply(own, {"x": 1.0}, ["T"], [], False)
    monkeypatch.delattr(PointSearch, "__init__")
    moved = pv.wrap(predictor.apply(own, {"x": 1.4}, ["T"], [], False))
    assert hole_of(moved.points) == pytest.approx(1.4, abs=3e-3)


def test_the_hole_crosses_a_gif(path, tmp_path):
    require_opengl()
    qv.plot(path, gif=tmp_path / "a.gif", frames=3, window_size=(600, 400))
    with Image.open(tmp_path / "a.gif") as gif:
        rows = [np.array(frame.convert("L"))[185, 60:-60] for frame in ImageSequence.Iterator(gif)]
    first, middle, last = (np.flatnonzero(row > 250).mean() for row in rows)
    assert first + 50 < middle < last - 50


def test_the_other_commands_take_shapes(study, path, quadrom, tmp_path):
    score = quadrom("score", path, study.path, "--runs", "8:")
    assert f"{qv.load(path).errors(study[8:], 'T').mean():.2e}" in score.out
    assert "the boundary is off by" in score.out
    assert quadrom("report", path, "-o", tmp_path / "r.html").code == 0
    assert "the boundary is off by" in (tmp_path / "r.html").read_text()
    advice = quadrom("suggest", study.path.with_name("runs.csv"), "--morph", "--field", "T")
    assert 0.8 < float(re.search(r"\d\.\d+", advice.out)[0]) < 1.6
    assert quadrom("export", study.path, "-o", tmp_path / "runs.pvd").code == 0
    assert hole_of(pv.read(tmp_path / "runs.pvd")[0].points) == pytest.approx(0.8, abs=2e-3)


def test_no_cell_is_inside_out_between_runs_with_sharp_corners(tmp_path):
    places = (0.3, 0.5, 1.2, 2.3)
    meshes = {x: plate(rib(x, 0.5 - x / 6, 0.2 + x / 4), size=0.06, seed=1) for x in places}
    study = qv.read_study(write_sweep(tmp_path, meshes), "T", morph=True, jobs=1)
    model, signs = qv.train(study, method="pod"), signed_sizes(study.mesh)
    shapes = [at_points(study.mesh, points) for points in study.points()]
    for mesh in shapes + [model.mesh_at(x) for x in np.linspace(0.3, 2.3, 21)]:
        assert (signed_sizes(mesh) * signs > 0).all()


def test_a_vertex_that_the_regression_would_send_through_a_cell_is_held_back():
    mesh, a, b = square(5), np.array([0, 1, 0, 0.4, 0.2]), np.array([0, 0, 1, 0.3, 0.5])
    points = np.tile(mesh.points, (5, 1, 1))
    points[:, 12, 0] += 0.18 * (a + b)
    study = qv.Study.from_arrays(mesh, {"a": a, "b": b}, {"u": points[..., 0]}, points=points)
    model, signs = qv.train(study, method="pod", rank=2, validate=False), signed_sizes(mesh)
    assert model.predict([1, 1])[12] > mesh.points[13, 0]
    for both in np.linspace(0, 1, 21):
        assert (signed_sizes(model.mesh_at([both, both])) * signs > 0).all()
