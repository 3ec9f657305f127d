"""Work that shares the cores gives what one core does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from quadrom_vtk import threads
from quadrom_vtk.rom.accuracy import scoring
from tests.studies import QUICK, bumps, square


@pytest.fixture
def cores(monkeypatch):
    return lambda count: monkeypatch.setattr(threads, "thread_count", lambda: count)


def test_a_prediction_on_many_points(cores):
    model = qv.train(bumps(), "v", **QUICK)
    points, found = np.random.default_rng(0).uniform(-0.1, 1.1, (120_000, 2)), []
    for count in (1, 3):
        cores(count)
        found.append(model.on(points).predict(0.4))
    assert_array_equal(*found)
    # Few points are located by another route, and in double precision.
    assert_allclose(found[0][:500], model.on(points[:500]).predict(0.4), atol=1e-4)


def test_a_training_on_many_blocks(cores, monkeypatch):
    monkeypatch.setattr(scoring, "_BLOCK_VALUES", 1)
    study, found = bumps(mesh=square(81)), []
    for count in (1, 3):
        cores(count)
        model = qv.train(study, "u", method="quad-ls")
        found.append([model.predict(0.4), model.on().error_field(0.4)])
    assert_array_equal(*found)
    assert model.describe()["fields"][0]["variation"] == pytest.approx(study.snapshots("u").std())


def test_omp_num_threads_is_obeyed(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert threads.thread_count() == 1
