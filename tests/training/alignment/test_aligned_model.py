"""An aligned model as users meet it."""

import shlex

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.filters.model_source import ModelSource
from quadrom_vtk.geometry.core import core_of
from quadrom_vtk.training.alignment.registration import Registration
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.snapshots import Snapshots
from tests.fronts import front, fronts
from tests.studies import bumps, changed, relative
from tests.views.drawing import require_opengl

STUDY = fronts()


@pytest.fixture(scope="module")
def model():
    return qv.train(STUDY[:5], method="auto")


@pytest.fixture(scope="module")
def folder(model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fronts")
    model.save(folder / "m.qrom")
    STUDY.save(folder / "s.h5")
    return folder


def test_auto_aligns_and_states_its_error(model):
    facts, errors = model.describe(), model.errors(STUDY[5:])
    stated = facts["fields"][0]["validation"]
    assert facts["alignment"] and errors.mean() < 5e-3
    assert errors.mean() / 3 < stated["mean"] < 3 * errors.mean()
    assert stated["scores"][-1]["label"] == "POD-RBF, not aligned"
    assert stated["scores"][-1]["mean"] > 5 * stated["mean"]


def test_auto_leaves_a_smooth_sweep_and_noise_alone():
    study = bumps(24)
    noisy = changed(
        study, u=study.snapshots("u") + np.random.default_rng(0).normal(0, 0.02, (24, 121))
    )
    for one in (study, noisy):
        ours, plain = (qv.train(one, "u", method="auto", align=align) for align in (None, False))
        assert np.array_equal(ours.predict(0.4), plain.predict(0.4))


def test_values_are_where_they_are_asked_for(model):
    mesh, probes = STUDY.mesh, np.random.default_rng(0).random((200, 3)) * [1, 1, 0]
    assert np.array_equal(model.mesh_at(0.9).points, mesh.points)
    assert relative(model.predict(0.9), front(mesh.points, 0.9)) < 5e-3
    assert relative(model.on(probes).predict(0.9), front(probes, 0.9)) < 5e-3
    assert relative(model.predict(0.9, at="cells"), front(mesh.cell_centers().points, 0.9)) < 8e-3
    assert np.isnan(model.on([[1.1, 0.5, 0]]).predict(0.9)).all()
    assert np.array_equal(model.predict({"a": [0.1, 0.9]})[1], model.predict(0.9))


def test_the_slider_moves_the_mesh_without_a_search(model, monkeypatch):
    source = ModelSource(model, parameters={"a": 0.1}, refine=1)
    source.Update()
    monkeypatch.setattr("quadrom_vtk.transfer.carry.PointSearch", None)
    source.configure(parameters={"a": 0.9})
    source.Update()
    shown = pv.wrap(source.GetOutputDataObject(0))
    assert np.abs(shown.points - qv.refine(STUDY.mesh).points).max() > 0.1
    assert relative(shown["p"], front(shown.points, 0.9)) < 5e-3


@pytest.mark.parametrize("method", ["pod", "quad-ls", "quadnet", "quadnet-mu"])
def test_every_method_and_field_shares_the_displacement(method):
    p = STUDY.snapshots("p")
    study = qv.Study.from_arrays(
        STUDY.mesh, STUDY.parameters, {"p": p, "U": np.dstack([p, 1e3 * p])}
    )
    options = {"steps": 10} if method.startswith("quadnet") else {}
    model = qv.train(
        study[:5], ["U", "p"], method=method, rank=2, align=True, validate=False, **options
    )
    assert max(model.errors(study[5:], name).mean() for name in ("U", "p")) < 6e-3


def test_a_fold_learns_nothing_from_the_run_that_it_holds_out():
    def learnt(study, held):
        fields = [Snapshots(study, "p", False)]
        return Registration(fields, Design.of(study), core_of(study.geometry)).learn(held).fields

    other = STUDY.snapshots("p")[:5].copy()
    other[2] = other[4]
    studies = STUDY[:5], qv.Study.from_arrays(STUDY.mesh, STUDY[:5].parameters, {"p": other})
    assert np.array_equal(*(learnt(study, np.array([2])) for study in studies))
    assert not np.allclose(*(learnt(study, np.array([3])) for study in studies), atol=1e-3)


def test_the_commands(model, folder, quadrom):
    path, out = folder / "m.qrom", folder / "out.vtu"
    assert quadrom("predict", path, "--set", "a=0.9", "--refine", "1", "-o", out).code == 0
    written = pv.read(out)
    assert np.allclose(written.points, qv.refine(STUDY.mesh).points)
    assert relative(written["p"], front(written.points, 0.9)) < 5e-3
    score = quadrom("score", path, folder / "s.h5", "--runs", "5:")
    assert f"{model.errors(STUDY[5:]).mean():.2e}" in score.out
    assert quadrom("report", path, folder / "s.h5", "-o", folder / "r.html").code == 0
    assert "Fronts: aligned" in (folder / "r.html").read_text()


def test_a_baselines_options_reproduce_its_figure(model, folder, quadrom):
    for score in model.describe()["fields"][0]["validation"]["scores"][1:]:
        if score["options"]:
            words = "train", folder / "s.h5", "--runs", ":5", "-o", folder / "b.qrom"
            assert quadrom(*words, *score["options"]).code == 0, shlex.join(score["options"])
            again = qv.load(folder / "b.qrom").describe()["fields"][0]["validation"]
            assert again["mean"] == pytest.approx(score["mean"], rel=0.02)


def test_the_viewer(folder, quadrom):
    require_opengl()
    assert quadrom("view", folder / "m.qrom", "--gif", folder / "a.gif", "--frames", 3).code == 0
    assert (folder / "a.gif").stat().st_size > 1000
