"""The stated errors are those of models that never saw the runs."""

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.training.cross_validation.held_out import fold_errors
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import compress
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.settings import Settings
from tests.studies import bump, bumps, changed, coverage, square


@pytest.mark.parametrize(
    "settings",
    [{"method": "pod"}, {"method": "quad-ls", "ridge": "auto"}, {"steps": 10}],
    ids=str,
)
def test_a_fold_equals_a_model_of_a_study_without_its_runs(settings):
    # The held runs are wild and at the range's ends, so any leak would move modes and scaling.
    study = bumps()
    held = np.argsort(study.parameters["a"])[[0, -1]]
    u = study.snapshots("u").copy()
    u[held] += np.random.default_rng(0).normal(size=u[held].shape)
    study = changed(study, u=u)
    data = compress(Snapshots(study, "u", False), 3)
    found = fold_errors(data, Design.of(study), Settings(**settings), held)[0]
    apart = qv.train(study[np.delete(np.arange(len(study)), held)], validate=False, **settings)
    assert found == pytest.approx(apart.errors(study[held]), rel=1e-5)


def test_loo_errors_equal_training_without_each_run():
    study, settings = bumps(12), {"rank": 3, "kernel": "cubic"}
    expected = [
        qv.train(study[np.arange(12) != run], "u", method="pod", validate=False, **settings).errors(
            study[run]
        )[0]
        for run in range(12)
    ]
    assert qv.loo_errors(study, "u", **settings) == pytest.approx(expected, rel=1e-6)


def test_whole_runs_are_held_out_when_time_is_a_parameter():
    # Design differ at random and hardly change in time: a step of a seen run would look easy.
    mesh, (a, t) = square(), np.mgrid[0:1:8j, 0:1:10j].reshape(2, -1)
    shapes = np.repeat(np.random.default_rng(0).normal(size=(8, mesh.n_points)), 10, axis=0)
    u = shapes * (1 + 0.01 * t[:, None])
    study = qv.Study.from_arrays(mesh, {"a": a, "t": t}, {"u": u}, time_parameter="t")
    validation = qv.train(study, method="pod", rank=8).field().validation
    assert validation.runs == 8
    assert min(score.median for score in validation.scores) > 0.9


def test_the_table_has_the_baselines_and_a_plain_verdict():
    model = qv.train(bumps(40), "u", steps=40)
    own, pod, quad_ls, best = model.field().validation.scores
    assert (own.rank, pod.rank, quad_ls.rank) == (3, 3, 3)
    assert own.size == model.field().size
    assert pod.size == qv.train(bumps(40), "u", method="pod").field().size
    assert best.mean < own.mean < pod.mean
    assert f"train with --method pod --rank {best.rank}" in model.summary()
    assert "simpler" not in qv.train(bumps(40), "u", method="pod", rank=best.rank).summary()


def test_validation_leaves_the_predictions_alone():
    first, second = (
        qv.train(bumps(), "u", steps=5, validate=v).predict(0.4) for v in (True, False)
    )
    assert np.array_equal(first, second)


def test_the_bound_holds_about_nine_times_in_ten_with_two_parameters():
    study = bumps(400, "ab")
    model = qv.train(study[:100], "u", method="quad-ls", rank=5)
    assert 0.8 <= coverage(model, study[100:]) <= 0.98


def test_the_bound_grows_in_a_gap_and_beyond_the_range():
    study = bumps(40)
    model = qv.train(study[np.abs(study.parameters["a"] - 0.5) > 0.2], "u", method="pod", rank=10)
    assert model.error_bound(0.5) > 10 * model.error_bound(0.15)
    assert model.error_bound(1.5) > 10 * model.error_bound(0.85)


def test_the_error_field_has_the_bounds_size_and_the_errors_shape():
    model = qv.train(bumps(40), "u", method="pod")
    prediction, estimate = model.predict(0.9), model.on().error_field(0.9)
    size = np.linalg.norm(estimate) / np.linalg.norm(prediction)
    assert size == pytest.approx(model.error_bound(0.9), rel=0.1)
    error = np.abs(prediction - bump(model.geometry.points, 0.9))
    assert np.corrcoef(estimate, error)[0, 1] > 0.5


@pytest.mark.parametrize("settings", [{"method": "auto"}, {"method": "pod", "rank": 40}], ids=str)
def test_a_grid_of_runs_does_not_flatter_the_model(settings):
    # Fine in a and coarse in b: a run left out alone has close neighbours, and a new b has none.
    mesh, (a, b) = square(), np.mgrid[0:1:10j, 0:1:4j].reshape(2, -1)
    u = [bump(mesh.points, *row) for row in zip(a, b, strict=True)]
    study, test = qv.Study.from_arrays(mesh, {"a": a, "b": b}, {"u": u}), bumps(60, "ab", seed=1)
    model = qv.train(study, **settings)
    assert 1 < model.field().validation.scores[0].median / np.median(model.errors(test)) < 20
    assert coverage(model, test) >= 0.8


@pytest.mark.parametrize("settings", [{"method": "auto"}, {"method": "pod", "rank": 30}], ids=str)
def test_the_bound_counts_the_noise_in_the_runs(settings):
    study = bumps(80, mesh=square(25))
    u = study.snapshots("u")
    study = changed(study, u=u + 3e-3 * np.random.default_rng(0).normal(size=u.shape))
    model = qv.train(study[:30], **settings)
    assert coverage(model, study[30:]) >= 0.8
    assert np.median(model.error_bound(study[30:].parameters) / model.errors(study[30:])) < 3
