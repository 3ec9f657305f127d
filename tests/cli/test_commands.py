"""train, predict, score, info and suggest, as a user types them."""

import json
import re

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from tests.studies import bumps, relative, square


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    """The working folder has study.h5 and this model, as model.qrom."""
    monkeypatch.chdir(tmp_path)
    study = bumps(20, "ab")
    study.save("study.h5")
    model = qv.train(study[:15], "u", method="quad-ls")
    model.save("model.qrom")
    return model


@pytest.fixture
def run(quadrom):
    def succeed(line):
        done = quadrom(*line.split())
        assert done.code == 0, done.err
        return done

    return succeed


def test_train_gives_the_librarys_model_and_prints_its_table(run, model, tmp_path):
    out = run("train study.h5 --field u --method quad-ls --runs :15 -o new.qrom").out
    assert (tmp_path / "new.qrom").read_bytes() == (tmp_path / "model.qrom").read_bytes()
    assert "POD-RBF at its best rank" in out
    assert model.summary() in out
    assert model.summary() in run("info new.qrom").out


def test_train_passes_its_settings_on(run, tmp_path):
    (tmp_path / "vertices.csv").write_text("Vertex\n" + "\n".join(map(str, range(0, 121, 3))))
    run(
        "train study.h5 --field u v --magnitude --rank 2 --order 3 --regressor gp --log a "
        "--volume-weights --steps 2 --vertices vertices.csv --no-validate -o new.qrom"
    )
    model = qv.load("new.qrom")
    facts = model.describe()["fields"][1]
    assert [facts[key] for key in ("name", "rank", "order", "regressor", "validation")] == [
        "v_magnitude",
        2,
        3,
        "gp",
        None,
    ]
    assert [p.log for p in model.parameters] == [True, False]
    assert model.field("u").volume_weighted
    assert model.field("u").trained_vertices.tolist() == list(range(0, 121, 3))


def test_predict_on_a_refined_mesh_with_the_error(run, model):
    out = run("predict model.qrom --set a=0.4 b=0.6 --refine 2 --add error -o out.vtu").out
    mesh = pv.read("out.vtu")
    assert mesh.n_points == 41**2
    assert relative(mesh["u"], model.on(mesh).predict([0.4, 0.6])) < 1e-12
    assert relative(mesh["u_error_estimate"], model.on(mesh).error_field([0.4, 0.6])) < 1e-6
    assert f"under {model.error_bound([0.4, 0.6]):.1e}" in out


def test_predict_at_another_meshs_cells_warns_of_those_outside(run, model):
    square(7).translate([0.5, 0, 0]).save("other.vtu")
    done = run("predict model.qrom --set a=0.4 b=0.6 --mesh other.vtu --cells --linear -o out.vtu")
    assert "36 of 72 points lie outside" in done.err
    mesh = pv.read("out.vtu")
    expected = model.on(mesh.cell_centers(), order=1).predict([0.4, 0.6])
    np.testing.assert_allclose(mesh.cell_data["u"], expected, 1e-6)


def test_predict_writes_a_series_from_a_table(run, model, tmp_path):
    (tmp_path / "values.csv").write_text("A;notes\n0,2;low\n0,7;high\n")
    run("predict model.qrom --table values.csv --set b=0.5 -o series.pvd")
    reader = pv.get_reader("series.pvd")
    assert reader.time_values == [0, 1]
    reader.set_active_time_point(1)
    step = reader.read()[0]
    assert relative(step["u"], model.predict([0.7, 0.5])) < 1e-12
    assert step.field_data["a"] == [0.7]


def test_score_gives_the_errors_and_owns_up_to_seen_runs(run, model):
    found = json.loads(run("score model.qrom study.h5 --runs 15: --json").out)
    errors = model.errors(qv.read_study("study.h5")[15:])
    assert found["fields"]["u"]["errors"] == pytest.approx(errors)
    assert (found["mean"], found["median"]) == pytest.approx((errors.mean(), np.median(errors)))
    assert "trained on 15 of the 20" in run("score model.qrom study.h5").out


def test_info_on_a_study(run):
    out = run("info study.h5").out
    assert "20 snapshots from 20 runs, on 121 vertices" in out
    assert re.search(r"v: 3 components, magnitude \S+ to \S+", out)


def test_suggest_writes_a_table_that_predict_reads(run, model):
    found = json.loads(run("suggest model.qrom -n 3 --json -o next.csv").out)
    assert found == qv.suggest(model, count=3)
    assert "3 steps" in run("predict model.qrom --table next.csv -o next.pvd").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train absent.h5 -o new.qrom", "absent.h5"),
        ("train study.h5 --field U -o model.qrom", "study.h5: no field 'U'. It has: u, v"),
        ("train study.h5 --field u -o study.h5", "is also an input"),
        ("train study.h5 --field u -o nowhere/new.qrom", "does not exist"),
        ("train study.h5 --field u --runs :99 -o new.qrom", "has 20 runs"),
        ("train model.qrom --field u -o new.qrom", "such as a model"),
        ("predict study.h5 --set a=1 -o out.vtu", "study.h5: is a study"),
        ("predict model.qrom --set a=0.5 -o out.vtu", "No value for b"),
        ("predict model.qrom -o out.vtu", "No value for a, b"),
        ("predict model.qrom --set 0.5 -o out.vtu", "Write it as --set a=1.5"),
        ("predict model.qrom --set a=0,5 b=1 -o out.vtu", "'0,5' is not a number"),
        ("predict model.qrom --set a=0.5 a=0.6 -o out.vtu", "gives a twice"),
        ("predict model.qrom --set a=0.5 b=0.5 -o model.qrom", "model.qrom"),
        ("predict model.qrom --set a=0.5 b=0.5 --mesh absent.vtu -o out.vtu", "absent.vtu"),
        ("predict model.qrom --set a=0.5 b=0.5 --refine -1 -o out.vtu", "-1"),
        ("predict model.qrom --set a=0.5 b=0.5 --refine 20 -o out.vtu", "20"),
        ("score model.qrom study.h5 --field v", "no field 'v'"),
        ("suggest model.qrom --range a=2:1", "Give low, then high"),
        ("suggest model.qrom -o model.qrom", "is also an input"),
        ("report model.qrom study.h5 -o study.h5", "is also an input"),
        ("info absent", "absent"),
        ("demo -o study.h5", "cannot be made"),
    ],
)
def test_bad_input_is_explained_and_changes_no_file(quadrom, tmp_path, line, message):
    def files():
        return {path: path.read_bytes() for path in tmp_path.iterdir()}

    before, done = files(), quadrom(*line.split())
    assert done.code == 1
    assert done.err.startswith("quadrom: error: ")
    assert message in done.err
    assert files() == before


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("convert study.h5 model.qrom -o new.h5", "a pattern in quotes"),
        ("convert --field u study.h5 -o new.h5", "Put the source first"),
        ("predict --set a=1 model.qrom -o new.vtu", "Put the model first"),
    ],
)
def test_a_misplaced_word_gets_its_remedy(quadrom, line, remedy):
    done = quadrom(*line.split())
    assert done.code == 2 and remedy in done.err
