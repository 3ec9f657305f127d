"""Work that shares the cores gives what one core does."""

import itertools
from threading import current_thread, main_thread

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from quadrom_vtk import threads
from quadrom_vtk.conversion.parts import Parts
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


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """Four runs, whose snapshots count as large."""
    for module in ("conversion.convert", "study.file.write"):
        monkeypatch.setattr(f"quadrom_vtk.{module}.LARGE", 0)
    for number in range(4):
        mesh = square(3)
        mesh["u"] = number + mesh.points[:, 0]
        mesh.save(tmp_path / f"{number}.vtu")
    return tmp_path / "{n}.vtu"


def test_large_snapshots_keep_their_order(runs):
    study = qv.read_study(runs, jobs=1, output=runs.with_name("s.h5"))
    assert_array_equal(study.snapshots("u"), np.arange(4)[:, None] + study.mesh.points[:, 0])


@pytest.mark.parametrize(("step", "failing"), [("write", 0), ("write", 2), ("read", 1)])
def test_a_failure_in_the_other_thread_is_the_callers(runs, monkeypatch, step, failing):
    usual, calls = getattr(Parts, step), itertools.count()

    def sometimes(*arguments):
        if current_thread() is not main_thread() and next(calls) == failing:
            raise qv.QuadROMError("the disk failed")
        return usual(*arguments)

    monkeypatch.setattr(Parts, step, sometimes)
    with pytest.raises(qv.QuadROMError, match=r"^the disk failed$"):
        qv.read_study(runs, jobs=1, output=runs.with_name("s.h5"), skip_bad=True)
    assert not runs.with_name("s.h5").exists()
