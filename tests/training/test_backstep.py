"""The figures on the paper's backward-facing step."""

import functools

import numpy as np
import pytest

import quadrom_vtk as qv
from examples.paper import cases
from tests.studies import coverage, relative


@pytest.fixture(scope="module")
def case(data):
    return cases.backstep(data)


@pytest.fixture(scope="module")
def trained(case):
    @functools.cache
    def train(validate=False, kernel="linear", **settings):
        return qv.train(case.train, magnitude=True, kernel=kernel, validate=validate, **settings)

    return train


def figures(model, case):
    errors = model.errors(case.test)
    return np.array([errors.mean(), np.median(errors)])


@pytest.mark.parametrize(
    ("method", "expected"), [("pod", (1.17e-2, 4.73e-3)), ("quad-ls", (4.30e-3, 1.38e-3))]
)
def test_the_methods_without_a_network_give_the_known_errors(case, trained, method, expected):
    assert figures(trained(method=method), case) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "most"),
    [
        ({"method": "quadnet"}, (5.0e-3, 1.2e-3)),
        ({"validate": True}, (6.5e-4, 3.0e-4)),
        ({"seed": 1}, (6.5e-4, 3.0e-4)),
        ({"seed": 2}, (6.5e-4, 3.0e-4)),
        ({"preset": "paper"}, (1.6e-3, 6e-4)),
    ],
    ids=str,
)
def test_the_networks_reach_their_targets(case, trained, settings, most):
    assert (figures(trained(**settings), case) <= most).all()


def test_the_refined_mesh_gets_the_true_solution(data, trained):
    truth = np.load(data / "backstep" / "refined.npz")
    predictions = trained(validate=True).on(truth["points"][1639:]).predict({"mu": truth["mu"]})
    assert not np.isnan(predictions).any()
    speeds = np.linalg.norm(truth["velocity"][:, 1639:], axis=2)
    errors = relative(predictions, speeds)
    assert errors.mean() <= 4.5e-3
    bounds = trained(validate=True).on(truth["points"][1639:]).error_bound({"mu": truth["mu"]})
    assert np.mean(errors <= bounds) >= 0.9 and (bounds < 2 * errors).all()


@pytest.mark.parametrize(("fraction", "most"), [(0.1, 3e-3), (0.2, 1.5e-3), (0.5, 1e-3)])
def test_part_of_the_vertices_is_enough(case, trained, fraction, most):
    model = trained(vertices=fraction)
    assert len(model.field().trained_vertices) == round(fraction * 1639)
    assert model.errors(case.test).mean() <= most


@pytest.mark.parametrize(
    ("rank", "runs", "kernel"), [(3, 10, "linear"), (9, 30, "linear"), (7, 30, None)]
)
def test_scarce_data_does_not_lose_to_pod(case, rank, runs, kernel):
    settings = {"magnitude": True, "rank": rank, "kernel": kernel, "validate": False}
    pod, net = (qv.train(case.train[:runs], method=m, **settings) for m in ("pod", "quadnet-mu"))
    assert (figures(net, case) <= 1.05 * figures(pod, case)).all()


def test_a_ridge_stops_quad_ls_from_blowing_up(case):
    def error(**settings):
        model = qv.train(case.train[:30], magnitude=True, rank=7, kernel="linear", **settings)
        return model.errors(case.test).mean()

    assert error(method="quad-ls", ridge="auto") < 1.05 * error(method="pod")
    assert error(method="quad-ls") > 2 * error(method="pod")


def test_the_stated_error_and_bound_are_honest(case, trained):
    model = trained(validate=True)
    stated = model.describe()["fields"][0]["validation"]["median"]
    assert 0.5 <= stated / figures(model, case)[1] <= 2
    assert 0.8 <= coverage(model, case.test) <= 0.98
    assert "is more accurate here" in model.summary()


def test_auto_trains_no_network_where_more_modes_win(case, trained, monkeypatch):
    monkeypatch.setattr("quadrom_vtk.training.methods._network", None)
    model = trained(method="auto", kernel=None)
    assert model.field().method == "pod"
    assert figures(model, case)[0] <= 1.03e-7  # EZyRB's best, from benchmarks/peer.py


def test_fifteen_suggested_runs_beat_twenty_five_random_ones(case):
    from examples.suggested_runs import compare

    suggested, random = compare(case.train, case.test)
    assert suggested < np.median(random)
