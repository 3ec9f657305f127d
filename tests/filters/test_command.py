"""The child processes behind training and reading, when they are absent, die or are cancelled."""

import os
import sys

import pytest
from numpy.testing import assert_array_equal

from quadrom_vtk import QuadROMError
from quadrom_vtk.filters.command import VARIABLE, child_environment
from quadrom_vtk.filters.series import SeriesSource
from quadrom_vtk.filters.train import TrainSource
from tests.filters import models
from tests.filters.test_evaluate import run


@pytest.fixture
def study(tmp_path):
    models.flow_study().save(tmp_path / "study.h5")
    return str(tmp_path / "study.h5")


@pytest.mark.parametrize("source", [SeriesSource, TrainSource])
def test_a_command_that_is_absent_or_dies_is_explained(study, tmp_path, monkeypatch, source):
    settings = {"path": study} if source is SeriesSource else {"runs": study, "trained_fields": "U"}
    command = tmp_path / "quadrom"
    monkeypatch.setenv(VARIABLE, str(command))
    with pytest.raises(QuadROMError, match=f"{VARIABLE} is .* not a program"):
        run(source(**settings))
    command.write_text(f"#!{sys.executable}\nimport absent_module\n")
    command.chmod(0o755)
    with pytest.raises(QuadROMError, match=r"status 1\. ModuleNotFoundError"):
        run(source(**settings))


def test_a_reader_outlives_its_process_and_follows_its_file(study):
    reader = SeriesSource(path=study)
    run(reader)
    reader._reader._child.kill()
    reader._reader._child.wait()
    models.flow_study()[5:].save(study)
    assert_array_equal(run(reader)["U"], models.flow_study().snapshots("U")[5])


def test_cancelling_keeps_the_earlier_model(study, tmp_path):
    path = tmp_path / "m.qrom"
    models.flow_model().save(path)
    earlier = path.read_bytes()
    trainer = TrainSource(path, runs=study, trained_fields="U")
    trainer.AddObserver(
        "ProgressEvent", lambda *_: trainer.SetAbortExecute(trainer.GetProgress() > 0)
    )
    with pytest.raises(QuadROMError, match="cancelled"):
        run(trainer)
    assert path.read_bytes() == earlier


def test_paraviews_python_and_libraries_are_kept_from_the_child(tmp_path, monkeypatch):
    (tmp_path / "libvtkRemotingCore-pv5.13.so").touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", os.pathsep.join([str(tmp_path), "mine"]))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    variables = child_environment()
    assert variables["LD_LIBRARY_PATH"] == "mine"
    assert "PYTHONHOME" not in variables
