"""Limit cycles of known period, each with a phase and steps of its own."""

import json
import warnings

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.filters.model_source import ModelSource
from tests.fronts import PLANE, period, shedding, street
from tests.studies import bumps
from tests.views.drawing import require_opengl

TEST = shedding((1.1, 1.6))
QUICK = {"method": "auto", "periodic": True, "validate": False}


@pytest.fixture(scope="module")
def model():
    return qv.train(shedding(), method="auto", periodic=True)


def test_the_cycle_and_its_period(model):
    assert model.errors(TEST).max() < 3e-3
    assert model.period(1.1) == pytest.approx(period(1.1), rel=2e-4)
    assert model.period({"speed": [1.3, 1.6]}) == pytest.approx(period(np.array([1.3, 1.6])), 2e-4)
    assert (
        "one shift of phase" in model.summary() and "period's relative error is" in model.summary()
    )


def test_it_plays_for_any_time(model):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        times = -3.3 + model.period(1.4) * np.array([0, 1000, 0.5])
        first, later, between = model.predict({"speed": [1.4] * 3, "time": times})
    assert np.allclose(first, later, atol=1e-8) and np.abs(first - between).max() > 1


def test_the_mean_and_the_fluctuation(model):
    truth = street(PLANE.points, 1.4, np.arange(32) / 32)
    mesh = model.mesh_at({"speed": 1.4, "time": 0})
    assert np.allclose(mesh["p_mean"], truth.mean(axis=0), atol=2e-3)
    assert np.allclose(mesh["p_rms"], truth.std(axis=0), atol=3e-3)
    assert np.array_equal(model.on().rms(1.4), mesh["p_rms"])


def test_the_pipelines_steps_loop_without_a_jump(model):
    source = ModelSource(model, parameters={"speed": 1.4})
    times = source.times()
    assert round(len(times) * (times[1] - times[0]) / model.period(1.4), 9) % 1 == 0
    shown = pv.wrap(source.compute(None, 500.0))
    assert np.allclose(shown["p"], model.predict({"speed": 1.4, "time": 500}))
    assert {"p_mean", "p_rms"} <= set(shown.point_data)


@pytest.mark.parametrize("method", ["pod", "quad-ls", "quadnet", "quadnet-mu"])
def test_every_method(method):
    options = {"steps": 10} if method.startswith("quadnet") else {}
    model = qv.train(shedding(), **QUICK | {"method": method}, **options)
    assert model.errors(TEST).mean() < 1e-2


def scaled(values, factors):
    return values.mean(axis=0) + (values - values.mean(axis=0)) * factors[:, None]


def noise(times, values):
    return times, np.random.default_rng(0).normal(2, 1, values.shape)


def coarse(times, _):
    times = 10 + np.arange(30) * period(1.5) / 3.1
    return times, street(PLANE.points, 1.5, times / period(1.5))


FAULTS = {
    "too short, with 5 steps": lambda times, values: (times[:5], values[:5]),
    "too short, with under 1.5 periods": lambda times, values: (times[:11], values[:11]),
    "too coarsely sampled": coarse,
    "not periodic": noise,
    "still starting up: its oscillation grows": lambda t, v: (t, scaled(v, np.exp(t - t[-1]))),
    "still starting up, and does not": lambda t, v: (t, np.outer(1 - np.exp(10 - t), v[0])),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_run_without_a_cycle_is_named(cause):
    study = shedding(run_2=FAULTS[cause])
    name = study.names[np.argmax(study.runs == 2)]
    with pytest.raises(qv.QuadROMError, match=rf"(?s)^{name}: is {cause}.*--skip-bad"):
        qv.train(study, **QUICK)
    with pytest.warns(qv.QuadROMWarning, match=rf"{name}: is {cause}.*left out"):
        assert qv.train(study, skip_bad=True, **QUICK).errors(TEST).mean() < 1e-2


def starting(times, values):
    return times, scaled(values, np.minimum((times - 10) / 0.8, 1))


def test_a_start_up_is_left_out_with_a_notice(model):
    with pytest.warns(qv.QuadROMWarning, match="still starting up before time 1[01]"):
        assert qv.train(shedding(run_1=starting), **QUICK).errors(TEST).max() < 3e-3
    with pytest.warns(qv.QuadROMWarning, match="count among the errors"):
        errors = model.errors(shedding((1.1,), run_0=starting))
    assert errors[0] > 0.1 and errors[12:].max() < 3e-3


def test_a_steady_run_is_a_cycle_of_no_amplitude():
    study = shedding(run_0=lambda times, values: (times, scaled(values, 0 * times)))
    with pytest.warns(qv.QuadROMWarning, match="is steady, and counts as a cycle of no amplitude"):
        model = qv.train(study, **QUICK | {"method": "pod"}, rank=5)
    assert model.on().rms(1).max() < 1e-8 < 1 < model.on().rms(2).min()
    assert model.period(1.6) == pytest.approx(period(1.6), rel=1e-3)


def test_runs_without_time_and_models_without_a_cycle_are_refused():
    with pytest.raises(qv.QuadROMError, match=r"one snapshot of each run.*--time all"):
        qv.train(bumps(5), "u", **QUICK)
    with pytest.raises(qv.QuadROMError, match=r"not of a cycle.*--periodic"):
        qv.train(bumps(5), "u", method="pod").period(0.5)


def test_the_flag_is_suggested():
    with pytest.warns(qv.QuadROMWarning, match="look periodic.*--periodic"):
        qv.train(shedding(), method="pod", validate=False)


def test_the_commands(quadrom, tmp_path):
    runs, test, path = (tmp_path / name for name in ("runs.h5", "test.h5", "m.qrom"))
    shedding().save(runs)
    shedding((1.1, 1.6), run_0=starting).save(test)
    assert quadrom("train", runs, "--periodic", "--method", "auto", "-o", path).code == 0
    score = json.loads(quadrom("score", path, test, "--json").out)
    assert score["mean"] < 2e-3 and score["period"]["max"] < 3e-4
    assert "after one shift of phase" in quadrom("score", path, test).out
    assert (
        quadrom("predict", path, "--set", "speed=1.4", "time=99", "-o", tmp_path / "o.vtu").code
        == 0
    )
    assert np.allclose(pv.read(tmp_path / "o.vtu")["p_rms"], qv.load(path).on().rms(1.4))
    assert quadrom("report", path, test, "-o", tmp_path / "r.html").code == 0
    assert 1 < json.loads(quadrom("suggest", path, "--json").out)[0]["speed"] < 2
    require_opengl()
    assert quadrom("view", path, "--gif", tmp_path / "a.gif", "--frames", 3).code == 0
