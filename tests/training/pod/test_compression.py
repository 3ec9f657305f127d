"""Large studies are read in blocks, and their small singular values stay right."""

import tracemalloc

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.rom.accuracy import scoring
from quadrom_vtk.training.pod import compression
from tests.studies import bumps, changed, relative, square

SINGULAR = 10.0 ** -np.arange(13)


@pytest.fixture
def graded(monkeypatch):
    """A study with known singular values, which takes the route of a large one."""
    monkeypatch.setattr(compression, "_QUICK_QR", 0)
    monkeypatch.setattr(scoring, "_BLOCK_VALUES", 1)
    random = np.random.default_rng(0)
    left, right = (np.linalg.qr(random.normal(size=(n, 13)))[0] for n in (20, 3600))
    return changed(bumps(20, mesh=square(60)), u=left * SINGULAR @ right.T)


@pytest.mark.parametrize("settings", [{"rank": 11}, {"energy": 1.0}, {"max_rank": 20}], ids=str)
def test_small_singular_values_are_right_where_they_matter(graded, settings):
    found = qv.train(graded, method="pod", validate=False, **settings).field().singular_values
    assert found[:13] == pytest.approx(SINGULAR, rel=1e-3, abs=0)


def test_the_gram_matrix_states_only_what_it_resolves(graded, monkeypatch):
    monkeypatch.setattr(compression, "_by_qr", None)
    found = qv.train(graded, method="pod", rank=3).field().singular_values
    assert len(found) in (7, 8)
    assert found == pytest.approx(SINGULAR[: len(found)], rel=0.02, abs=0)


def test_a_study_file_is_streamed(tmp_path, monkeypatch):
    study = changed(bumps(100, mesh=square(200)))
    expected = qv.train(study, method="quad-ls").predict(0.4)
    study.save(tmp_path / "study.h5")
    on_disk = qv.read_study(tmp_path / "study.h5")
    monkeypatch.setattr(scoring, "_BLOCK_VALUES", 1)
    tracemalloc.start()
    model = qv.train(on_disk, method="quad-ls")
    errors = model.errors(on_disk)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < study.snapshots("u").nbytes / 2
    assert relative(model.predict(0.4), expected) < 1e-8
    assert errors == pytest.approx(relative(model.predict(study.parameters), study.snapshots("u")))
