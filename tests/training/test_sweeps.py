"""The errors on the test runs of real sweeps that one fixed, smooth model cannot do."""

import pytest

import quadrom_vtk as qv
from quadrom_vtk.rom.accuracy.scorecard import shape_score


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
