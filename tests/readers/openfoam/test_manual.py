"""The sweep example, and the page of the manual that goes on from it."""

import os
import subprocess
import sys

import numpy as np
import pytest
import pyvista

import quadrom_vtk as qv
from examples.openfoam_sweep import set_up
from tests.manual import run_page
from tests.readers.openfoam.foam import environment, run
from tests.support import ROOT


def test_the_example_solves_a_sweep_and_the_page_makes_a_model_of_it(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "examples/openfoam_sweep.py", "sweep"],
        cwd=tmp_path,
        env=environment() | {"PYTHONPATH": os.fspath(ROOT)},
        check=True,
    )
    study = qv.read_study(tmp_path / "sweep/study.h5")
    assert (len(study), study.field_names) == (15, ("U", "p"))
    assert study.parameters["nu"].tolist() == [0.001, 0.002, 0.004] * 5
    assert study.snapshots("U")[..., 0].max(axis=1) == pytest.approx(study.parameters["speed"])

    page = run_page("docs/openfoam.md", tmp_path)
    np.testing.assert_array_equal(page["study"].snapshots("U"), study.snapshots("U"))
    assert (tmp_path / "sweep/speed_0.75/nu_0.002/0/U.bak").is_file()

    set_up(tmp_path / "unseen", 0.8, 0.003)
    run(tmp_path / "unseen", "blockMesh")
    run(tmp_path / "unseen", "icoFoam")
    solved = qv.read_case(tmp_path / "unseen", cells=True).cell_data
    predicted = pyvista.read(tmp_path / "cavity.vtu").cell_data
    assert np.linalg.norm(predicted["U"] - solved["U"]) < 0.02 * np.linalg.norm(solved["U"])
