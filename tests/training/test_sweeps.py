"""The errors on the test runs of real sweeps that one fixed, smooth model cannot do."""

import pytest

import quadrom_vtk as qv
from quadrom_vtk.rom.accuracy.cycles import period_errors
from quadrom_vtk.rom.accuracy.scorecard import shape_score
from tests.shapes import signed_sizes


@pytest.mark.filterwarnings("ignore:.*ended earlier")
@pytest.mark.parametrize(
    ("name", "runs", "targets", "boundary"),
    [
        ("obstacle", 60, {"velocity": 9e-3, "pressure": 1.5e-2}, 5e-4),
        ("body", 20, {"U": 1e-2, "p": 4.5e-2}, 1e-2),
    ],
)
def test_runs_that_were_meshed_afresh(unpacked, name, runs, targets, boundary):
    table = unpacked(f"sweeps/{name}.tar.xz") / "runs.csv"
    study = qv.read_study(table, list(targets), morph=True, cells=False)
    model = qv.train(study[:runs], list(targets), method="auto")
    for field in model.describe()["fields"]:
        true = model.errors(study[runs:], field["name"]).mean()
        assert true < targets[field["name"]]
        assert true / 2 < field["validation"]["mean"] < 2 * true
    assert shape_score(model, study[runs:]).largest < boundary


@pytest.mark.parametrize(
    ("name", "runs", "target"), [("ramp_mach", 5, 4e-3), ("ramp_angle", 16, 8e-3)]
)
def test_shocks_that_move(unpacked, name, runs, target):
    table = unpacked(f"sweeps/{name}.tar.xz") / "runs.csv"
    study = qv.read_study(table, "p", morph=name == "ramp_angle", cells=False)
    model = qv.train(study[:runs], method="auto")
    true = model.errors(study[runs:]).mean()
    assert true < target
    assert true / 2 < model.describe()["fields"][0]["validation"]["mean"] < 2 * true
    for values in zip(*study.parameters.values(), strict=True):
        moved = model.mesh_at(values, aligned=True)
        assert (signed_sizes(moved) * signed_sizes(study.mesh) > 0).all()


def test_a_wake_that_sheds(unpacked):
    study = qv.read_study(
        unpacked("sweeps/wake.tar.xz") / "runs.csv", "U", time=(100, 120), cells=False
    )
    model, test = (
        qv.train(study[study.runs < 5], method="auto", periodic=True),
        study[study.runs >= 5],
    )
    assert model.errors(test).mean() < 2e-3
    periods = period_errors(model, test, "U")
    assert len(periods) == 3 and periods.max() < 5e-4
