"""A real Dask cluster gives the local results, and the loss of a worker loses nothing."""

import os
import shutil
import socket
import sys
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.parallel import Workers
from quadrom_vtk.parallel.cluster import Cluster
from tests.cells import cell_bumps
from tests.cluster import cluster
from tests.manual import run_page
from tests.parallel.work import elsewhere, meet
from tests.studies import square
from tests.support import ROOT, require
from tests.sweep import assert_exact, write_sweep

DEMO = Path(qv.__file__).with_name("demo_data")


@pytest.fixture(scope="module")
def dask():
    require(find_spec("distributed"), "Dask is not installed")
    with cluster() as running:
        yield running


@pytest.fixture
def sent(monkeypatch):
    """The names of the functions that the cluster has given results of, once for each result."""
    names, plain = [], Cluster.map

    def noting(self, function, items):
        for result in plain(self, function, items):
            names.append(getattr(function, "func", type(function)).__name__)
            yield result

    monkeypatch.setattr(Cluster, "map", noting)
    return names


def test_both_workers_work_and_their_warnings_and_errors_arrive(dask, tmp_path):
    work = lambda mishap: partial(meet, tmp_path, partial(elsewhere, os.getpid(), mishap))  # noqa: E731
    with Workers(scheduler=dask.address) as workers:
        with pytest.warns(qv.QuadROMWarning, match="from afar"):
            numbers, pids = zip(*workers.map(work("warning"), range(12)), strict=True)
        assert numbers == tuple(range(12)) and set(pids) == set(dask.pids)
        with pytest.raises(qv.QuadROMError, match=r"^from afar"):
            list(workers.map(work("error"), range(2)))


def test_conversion_writes_the_same_file(dask, sent, tmp_path, quadrom, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_sweep(Path("runs"), 8, times=[0.0, 1.0])
    Path("runs/run_5.xdmf").unlink()
    words = ["convert", "runs/runs.csv", "--time", "all", "--skip-bad", "-o"]
    assert quadrom(*words, "here.h5", "--jobs", 1).code == 0
    assert "7 read" in quadrom(*words, "there.h5", "--scheduler", dask.address).out
    assert sent == ["Reader"] * 8
    assert Path("there.h5").read_bytes() == Path("here.h5").read_bytes()


@pytest.mark.parametrize("method", ["pod", "quad-ls"])
def test_training_gives_the_same_model(dask, sent, tmp_path, monkeypatch, method):
    monkeypatch.setattr("quadrom_vtk.rom.accuracy.scoring._BLOCK_VALUES", 1)  # several blocks
    study = qv.read_study(DEMO / "runs.csv", output=tmp_path / "study.h5", jobs=1)[:30]
    here = qv.train(study, "velocity", method=method)
    there = qv.train(study, "velocity", method=method, scheduler=dask.address)
    assert sent.count("_on_block") >= 4 and sent.count("fold_errors") == 10
    np.testing.assert_allclose(there.predict(40), here.predict(40), rtol=0, atol=1e-10)
    means = [[s.mean for s in model.field("velocity").validation.scores] for model in (here, there)]
    np.testing.assert_allclose(*means, rtol=1e-8)


def test_cell_values_train_out_of_core_on_the_cluster(dask, sent, tmp_path, monkeypatch):
    study = cell_bumps(12, mesh=square(35))
    here = qv.train(study, method="quad-ls")
    monkeypatch.setattr("quadrom_vtk.rom.accuracy.scoring._BLOCK_VALUES", 1)  # several blocks
    study.save(tmp_path / "study.h5")
    there = qv.train(qv.read_study(tmp_path / "study.h5"), method="quad-ls", scheduler=dask.address)
    assert sent.count("_on_block") >= 2 * (2 + 3)
    assert there.predict(0.4, at="cells") == pytest.approx(here.predict(0.4, at="cells"), abs=1e-8)
    assert there.summary() == here.summary()


def test_the_manuals_examples_run(dask, sent, tmp_path):
    page = (ROOT / "docs/cluster.md").read_text(encoding="utf-8")
    (tmp_path / "page.md").write_text(page.replace("tcp://HOST:PORT", dask.address), "utf-8")
    write_sweep(tmp_path / "runs", 6)
    model = run_page(tmp_path / "page.md", tmp_path)["model"]
    assert set(sent) == {"Reader", "_on_block", "fold_errors"}
    assert model.predict(2.5)[-1] == pytest.approx([2.5, 1, 0], abs=0.01)


def test_a_worker_that_cannot_see_the_study_says_so(dask, tmp_path):
    (tmp_path / "private").mkdir()
    study = qv.read_study(write_sweep(tmp_path, 2), output=tmp_path / "private/study.h5")
    shutil.rmtree(tmp_path / "private")
    refused = pytest.raises(qv.QuadROMError, match="a worker cannot see this file")
    with Workers(scheduler=dask.address) as workers, refused:
        list(workers.map(len, [study]))


def test_killing_a_worker_midway_loses_nothing(dask, tmp_path, monkeypatch):
    """It comes after the tests that need both workers."""
    plain, alive = Cluster.map, []

    def with_a_kill(self, function, items):
        for done, result in enumerate(plain(self, function, items)):
            if done == 10:
                dask.kill_worker()
            yield result
        alive.append(len(self._client.nthreads()))

    monkeypatch.setattr(Cluster, "map", with_a_kill)
    table, output = write_sweep(tmp_path, 40), tmp_path / "study.h5"
    assert_exact(qv.read_study(table, output=output, scheduler=dask.address), range(1, 41))
    assert alive == [1] and not list(tmp_path.glob(".*"))


def test_a_scheduler_that_does_not_answer_is_named(tmp_path):
    require(find_spec("distributed"), "Dask is not installed")
    from dask import config

    table = write_sweep(tmp_path, 2)
    with socket.socket() as deaf, config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(qv.QuadROMError, match=f"No Dask scheduler answers at '{address}'"):
            qv.read_study(table, output=tmp_path / "study.h5", scheduler=address)


def test_without_dask_the_remedy_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(qv.QuadROMError, match=r"needs Dask.*pip install"):
        Cluster("unused")
