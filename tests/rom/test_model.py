"""Evaluating a model."""

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.rom.correction import polynomial_terms
from tests.studies import QUICK, bumps, changed, relative, square


@pytest.fixture(scope="module")
def model():
    return qv.train(bumps(30, "ab"), "u", **QUICK)


def test_parameters_come_by_name_or_in_order(model):
    expected = model.predict({"b": 0.6, "a": 0.3})
    assert expected.shape == (121,)
    assert np.array_equal(model.predict([0.3, 0.6]), expected)
    for several in ({"a": [0.5, 0.3], "b": 0.6}, [[0.5, 0.6], [0.3, 0.6]]):
        assert model.predict(several)[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (0.5, r"takes 2 parameters \(a, b\), but got 1"),
        ([1, 2, 3], "but got 3"),
        ({"a": 0.5}, "No value for b"),
        ({"A": 0.5, "b": 0.5}, "no parameter 'A'.*Did you mean 'a'"),
        ({"a": "x", "b": 0.5}, "a: 'x' is not a number"),
        ({"a": np.nan, "b": 0.5}, "NaN or infinite"),
        ({"a": [0.1, 0.2], "b": [0.1, 0.2, 0.3]}, "equal length"),
    ],
    ids=str,
)
def test_bad_parameters_are_explained(model, given, message):
    with pytest.raises(qv.QuadROMError, match=message):
        model.predict(given)


def test_leaving_the_range_warns(model):
    with pytest.warns(qv.QuadROMWarning, match="b = 2 is outside the trained range"):
        model.predict([0.5, 2])


def test_the_parts_add_up(model):
    points, at = np.random.default_rng(0).random((40, 2)), [0.3, 0.6]
    there = model.on(points)
    assert relative(there.pod_part(at) + there.correction(at), there.predict(at)) < 1e-12
    coefficients = model.on().modes() @ model.on().pod_part(at)
    assert relative(coefficients @ there.modes(), there.pod_part(at)) < 1e-9
    assert (
        relative(polynomial_terms(coefficients[None], 2) @ there.operator(at), there.correction(at))
        < 1e-8
    )


def test_runs_on_another_mesh_are_scored_by_position(model):
    errors = [model.errors(bumps(5, "ab", 1, square(side))) for side in (11, 15)]
    assert errors[1] == pytest.approx(errors[0], rel=0.5)
    assert not np.array_equal(*errors)


def test_runs_that_do_not_suit_the_model_are_refused(model):
    runs = bumps(5, "ab")
    larger = runs.mesh
    larger.points = 2 * larger.points
    for study, message in [
        (bumps(5), "lacks the model's parameter 'b'"),
        (changed(runs, parameters={**runs.parameters, "c": np.arange(5)}), "varies 'c'"),
        (changed(runs, u=runs.snapshots("v")), "has 3 components"),
        (changed(runs, mesh=larger), "outside the model's mesh"),
    ]:
        with pytest.raises(qv.QuadROMError, match=message):
            model.errors(study)


@pytest.mark.filterwarnings("ignore:b = ")
def test_far_outside_the_range_only_the_pod_part_extrapolates(model):
    corrections = model.on().correction([[0.5, 1], [0.5, 2], [0.5, 50]])
    assert (
        relative(corrections[2], corrections[1]) < 1e-12 < relative(corrections[1], corrections[0])
    )
