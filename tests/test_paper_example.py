"""The scripts that reproduce the paper's data and figures."""

import subprocess
import sys

import numpy as np

import quadrom_vtk as qv
from examples import trust
from examples.paper import cases
from tests.readers.openfoam.foam import environment
from tests.support import ROOT


def test_it_writes_tables_and_figures_and_resumes(data, tmp_path):
    def run():
        words = [ROOT / "examples" / "paper", data, "--quick", "--case", "backstep", "-o", tmp_path]
        return subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)

    assert run().stdout.count("Training") > 20
    assert "| POD-RBF | 1.17e-02 / 4.72e-03 |" in (tmp_path / "backstep.md").read_text()
    assert len(list(tmp_path.glob("backstep_*.png"))) == 7
    next((tmp_path / "quick").glob("*method=pod*.json")).unlink()
    assert run().stdout.count("Training") == 1


def test_the_data_script_solves_the_reference_cavity(unpacked, tmp_path):
    words = [sys.executable, "-m", "examples.paper_data", tmp_path, "--cavities", "1"]
    subprocess.run(words, cwd=ROOT, env=environment(), check=True, capture_output=True)
    ours = cases.cavity(tmp_path, tmp_path).train.snapshots("U")[0]
    reference = qv.read_case(unpacked("openfoam/cavity.tar.xz") / "000")["U"]
    assert np.abs(ours - reference).max() < 1e-4


def test_the_trust_script_gives_a_row(data):
    assert trust.compare(cases.backstep(data), "pod").endswith("| 4.72e-03 | 93% |")
