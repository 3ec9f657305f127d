"""The table of errors, and the advice under it."""

import re
import shlex

import numpy as np
import pytest

import quadrom_vtk as qv
from tests.studies import bump, bumps, changed, square


def rows(text):
    return [
        tuple(line.split()[-4:]) for line in text.splitlines() if re.search(r"e-\d+ +[\d,]+$", line)
    ]


@pytest.mark.parametrize(
    "flags",
    [
        ["--method", "auto", "--max-rank", "2", "--steps", "5"],
        ["--method", "pod", "--kernel", "gaussian", "--log", "it's a", "--volume-weights"],
        ["--method", "quad-ls", "--regressor", "gp", "--centre", "--magnitude"],
        ["--steps", "5"],
    ],
    ids=str,
)
@pytest.mark.parametrize("even", [False, True])
def test_the_advice_reproduces_its_figure(quadrom, tmp_path, flags, even):
    mesh, a = square(), np.linspace(1, 2, 24) if even else 1 + bumps().parameters["a"]
    v = [bump(mesh.points, value - 1)[:, None] * [1, 2] for value in a]
    qv.Study.from_arrays(mesh, {"it's a": a}, {"v": v}).save(tmp_path / "study.h5")
    train = ("train", tmp_path / "study.h5", "-o", tmp_path / "model.qrom")
    first = quadrom(*train, *flags).out
    figure, words = re.search(r"here \((\S+) against.*train with (.*)\.\n", first).groups()
    second = quadrom(*train, *shlex.split(words)).out
    assert rows(second)[0] in rows(first)
    assert f"{qv.load(tmp_path / 'model.qrom').field().validation.scores[0].mean:.1e}" == figure


@pytest.mark.parametrize("method", ["pod", "quad-ls", "auto"])
def test_no_row_stands_twice(method):
    found = rows(qv.train(bumps(), "u", method=method).summary())
    assert len(set(found)) == len(found) == (2 if method == "auto" else 3)


def test_only_a_smaller_model_is_called_simpler():
    larger = qv.train(bumps(), "u", method="pod").summary()
    assert "is more accurate here" in larger and "simpler" not in larger
    assert "The simpler POD-RBF" in qv.train(bumps(), "u", steps=5).summary()


def test_the_order_of_the_fields_changes_nothing():
    # One field is smooth in the parameter, and the other in its logarithm.
    study = bumps()
    a, points = 1 + 99 * study.parameters["a"], study.geometry.points
    fields = {"u": study.snapshots("u"), "w": [bump(points, np.log10(x) / 2) for x in a]}
    study = qv.Study.from_arrays(study.mesh, {"a": a}, fields)
    first, second = (qv.train(study, list(names), method="auto") for names in ("uw", "wu"))
    assert first.parameters == second.parameters
    assert [first.field(name).parameters[0].log for name in "uw"] == [False, True]
    for name in "uw":
        alone = qv.train(changed(study, u=fields[name]), method="auto")
        assert np.array_equal(first.predict(40, name), second.predict(40, name))
        assert np.array_equal(first.predict(40, name), alone.predict(40))
        assert first.error_bound(40, name) == second.error_bound(40, name)
