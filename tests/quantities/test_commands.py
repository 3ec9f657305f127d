"""sweep, optimize and infer on the command line, and results in score and report."""

import csv
import io
import json

import pytest
import pyvista as pv
from numpy.testing import assert_allclose

from tests.quantities import models


@pytest.fixture
def model(tmp_path):
    models.plane_model().save(tmp_path / "m.qrom")
    return tmp_path / "m.qrom"


def columns(text):
    rows = list(csv.reader(io.StringIO(text)))
    return {name: column for name, *column in zip(*rows, strict=True)}


def test_sweep_gives_rows_along_each_parameter_at_one_point_or_from_a_table(
    quadrom, model, tmp_path
):
    table = columns(quadrom("sweep", model, "--steps", 3).out)
    assert list(table) == ["a", "b", "drag", "drag bound", "lift", "lift bound"]
    assert [*map(float, table["lift"])] == pytest.approx([0.1, 0.6, 1.1] * 2, abs=1e-4)
    done = quadrom("sweep", model, "force(p, boundary).y", "--set", "a=.2", "b=.7", "--gradient")
    assert "leaves out friction" in done.err
    assert float(columns(done.out)["d force(p, boundary).y / d b"][0]) == pytest.approx(1, abs=1e-4)
    (tmp_path / "at.csv").write_text("b\n0.1\n0.9\n")
    found = quadrom(
        "sweep", model, "lift", "--table", tmp_path / "at.csv", "--set", "a=.4", "--json"
    )
    assert json.loads(found.out)["lift"] == pytest.approx([0.1, 0.9], abs=1e-4)
    assert columns(quadrom("sweep", model, "lift", "--shares").out)["total"][0].startswith(
        ("0.5", "0.49")
    )


def test_sweep_replaces_only_its_own_files(quadrom, model, tmp_path):
    words = "sweep", model, "-o", tmp_path / "t.csv", "--plot", tmp_path / "t.png"
    assert quadrom(*words).code == quadrom(*words).code == 0
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    assert "is not replaced" in quadrom(*words).err


def test_a_surface_comes_from_a_file(quadrom, model, tmp_path):
    pv.Plane(center=(0.25, 0.25, 0), i_size=0.5, j_size=0.5).cast_to_unstructured_grid().save(
        tmp_path / "s.vtu"
    )
    done = quadrom(
        "sweep", model, f"mean(p, surface='{tmp_path}/s.vtu')", "--set", "a=1", "b=1", "--json"
    )
    assert json.loads(done.out)["mean(p, surface)"] == pytest.approx([1.5])


def test_optimize_and_suggest(quadrom, model):
    goal = "--minimize", "drag", "--where", "lift >= 0.4"
    best = json.loads(quadrom("optimize", model, *goal, "--json").out)
    assert best["parameters"] == pytest.approx({"a": 0.55, "b": 0.25}, abs=5e-3)
    assert json.loads(quadrom("suggest", model, *goal, "--json").out) == [best["parameters"]]
    assert (
        "with a at its high end"
        in quadrom("optimize", model, "--maximize", "drag", "--set", "b=0").out
    )
    refused = quadrom("optimize", model, "--minimize", "drag", "--where", "lift")
    assert (refused.code, "in quotes" in refused.err) == (1, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y,p\n1,0,1.4\n0,1,1.7\n", ["--noise", 0.01]),
        ("name;X;Y;Z;reading;noise\nA;1;0;0;1,4;0,01\nB;0;1;0;1,7;0,01\n", ["--field", "p"]),
        ("x,y,Ux,U_y\n1,0,0.4,\n0,1,,0.49\n", ["--noise", 0.01]),
    ],
)
def test_infer_reads_a_table_and_writes_the_fields(quadrom, model, tmp_path, text, words):
    (tmp_path / "s.csv").write_text(text)
    done = quadrom("infer", model, tmp_path / "s.csv", *words, "--json", "-o", tmp_path / "f.vtu")
    assert json.loads(done.out)["parameters"] == pytest.approx({"a": 0.4, "b": 0.7}, abs=1e-3)
    mesh = pv.read(tmp_path / "f.vtu")
    assert_allclose(mesh["p"], 1 + mesh.points @ [0.4, 0.7, 0], atol=1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,p,noise\n1,1.4,1\n", "no column 'y'"),
        ("x,y,p\n1,0,1.4\n", "Give --noise"),
        ("x,y,p,U_x,noise\n1,0,1.4,1,1\n", "Choose one with --field"),
        ("x,y,p,noise\n1,0,,1\n", "line 2 has no reading"),
        ("x,y,p,noise\n1,0,9,0.01\n", "fits no state"),
    ],
)
def test_a_bad_table_of_sensors_is_explained(quadrom, model, tmp_path, text, words):
    (tmp_path / "s.csv").write_text(text)
    done = quadrom("infer", model, tmp_path / "s.csv", "-o", tmp_path / "f.vtu")
    assert (done.code, words in done.err, (tmp_path / "f.vtu").exists()) == (1, True, False)


def test_placing_never_replaces_readings(quadrom, model, tmp_path):
    words = "infer", model, "--field", "p", "--place", 2, "-o", tmp_path / "s.csv"
    assert quadrom(*words).out == (tmp_path / "s.csv").read_text()
    (tmp_path / "s.csv").write_text("x,y,z,p\n1,0,0,1.4\n")
    assert "is not replaced" in quadrom(*words).err


def test_score_and_report_cover_the_results(quadrom, model, tmp_path):
    models.planes(10, seed=1).save(tmp_path / "test.h5")
    done = quadrom("score", model, tmp_path / "test.h5", "--quantity", "max(p)", "--json")
    scores = json.loads(done.out)["quantities"]
    assert [score["name"] for score in scores] == ["drag", "lift", "max(p)"]
    assert scores[0]["mean"] > 0 and all(score["mean"] < 1e-3 for score in scores)
    assert quadrom("report", model, tmp_path / "test.h5").code == 0
    page = model.with_suffix(".html").read_text()
    assert 'alt="Each result against each parameter"' in page and "drag: on 10 runs" in page
