"""The script that reproduces the paper, in its quick form."""

import subprocess
import sys

from tests.support import ROOT


def test_it_writes_tables_and_figures_and_resumes(data, tmp_path):
    def run():
        words = [ROOT / "examples" / "paper", data, "--quick", "--case", "backstep", "-o", tmp_path]
        return subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)

    assert run().stdout.count("Training") > 20
    assert "| POD-RBF | 1.17e-02 / 4.73e-03 |" in (tmp_path / "backstep.md").read_text()
    assert len(list(tmp_path.glob("backstep_*.png"))) == 7
    next((tmp_path / "quick").glob("*method=pod*.json")).unlink()
    assert run().stdout.count("Training") == 1
