"""The examples in docs/run-tables.md and docs/study-file.md."""

import shutil

import numpy as np

import quadrom_vtk as qv
from tests.manual import run_page
from tests.sweep import square, write_run, write_sweep


def test_the_page_on_runs(tmp_path, unpacked):
    write_sweep(tmp_path / "runs", 6, times=[0.0, 0.5, 1.0])
    write_run(tmp_path / "fine.xdmf", 0, square(8))
    (case,) = unpacked("openfoam/encodings.tar.xz").rglob("binary")
    shutil.copytree(case, tmp_path / "cases" / "a")
    assert len(run_page("docs/run-tables.md", tmp_path)["test"]) == 2
    assert list(qv.read_study(tmp_path / "by-entry.h5").parameters) == ["nu"]
    assert qv.read_study(tmp_path / "transient.h5").parameters["time"].tolist() == [0, 0.5, 1]


def test_the_page_on_the_study_file(tmp_path):
    found = run_page("docs/study-file.md", tmp_path)
    assert np.array_equal(found["last"], found["fields"]["T"][-1])
    assert np.array_equal(found["block"], found["fields"]["T"][1:3, :10])
