"""On evenly spaced runs and grids, the stated error is that of a prediction between them."""

import numpy as np

import quadrom_vtk as qv
from examples.even_runs import evenly, judged
from examples.paper.cases import backstep
from tests.studies import bump, coverage, square


def at(noise=0.0, **parameters):
    mesh = square(15)
    u = np.array([bump(mesh.points, *row) for row in zip(*parameters.values(), strict=True)])
    u += noise * np.random.default_rng(len(u)).normal(size=u.shape)
    return qv.Study.from_arrays(mesh, parameters, {"u": u})


def assert_honest(found):
    stated, bound, held = np.transpose(found)
    assert (stated > 1 / 3).all() and (stated < 3).all()
    assert (bound < 6).all() and 0.8 <= held.mean() <= 0.98


def test_evenly_spaced_backstep_runs(data):
    case = backstep(data)
    models = (
        qv.train(evenly(case.train, n), method="auto", magnitude=True) for n in (8, 15, 25, 40)
    )
    assert_honest([judged(model, case.test) for model in models])


def test_grids():
    test = at(**dict(zip("ab", np.random.default_rng(1).uniform(size=(2, 100)), strict=True)))
    found = []
    for rows, columns in ((4, 4), (5, 5), (9, 4)):
        a, b = np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j].reshape(2, -1)
        found.append(judged(qv.train(at(a=a, b=b), method="auto"), test))
    assert_honest(found)


def test_noise_does_not_fall_with_the_spacing():
    model = qv.train(at(1e-3, a=np.linspace(0, 1, 25)), method="auto")
    test = at(1e-3, a=np.random.default_rng(1).uniform(size=60))
    assert coverage(model, test) >= 0.8 and judged(model, test)[1] < 3


def test_the_bound_is_least_at_a_run_and_grows_beyond_the_last():
    model = qv.train(at(a=np.linspace(0, 1, 11)), method="pod", rank=11)
    assert model.error_bound(0.5) < model.error_bound(0.55) / 10
    beyond = at(a=np.array([1.1]))
    assert model.error_bound(1.1) > max(5 * model.error_bound(0.95), model.errors(beyond)[0] / 3)


def test_the_summary_says_what_was_measured_and_what_is_expected():
    model = qv.train(at(a=np.linspace(0, 1, 11)), method="pod", rank=11)
    found = model.describe()["fields"][0]["validation"]
    assert found["held_out_median"] > 3 * found["median"]
    assert f"across twice the gap, had the median {found['held_out_median']:.1e}" in model.summary()
    scattered = qv.train(at(a=np.random.default_rng(0).uniform(size=20)), method="pod")
    assert "Relative error on 20 runs held out" in scattered.summary()
