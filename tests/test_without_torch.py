"""Everything but the training of a network works where PyTorch is not installed."""

import re
import subprocess
import sys

import pytest

from quadrom_vtk.jobs.demo import RUNS
from tests.support import ROOT

MAIN = """
import sys
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *more: None if name == "torch" else find(name, *more)
from quadrom_vtk.cli import main
sys.exit(main())
"""


@pytest.fixture
def bare(tmp_path):
    def run(*words, without="torch"):
        command = [sys.executable, "-c", MAIN.replace("torch", without), *map(str, words)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_auto_says_what_it_left_out(bare):
    done = bare("train", RUNS, "--runs", ":30", "--method", "auto", "--rank", 2, "-o", "m.qrom")
    assert done.returncode == 0
    assert done.stderr.count("QuadNet-mu might do better, but was left out") == 1


def test_a_network_is_refused_with_both_remedies(bare):
    done = bare("train", RUNS, "--runs", ":10", "-o", "m.qrom")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "pip install torch" in done.stderr and "--method auto" in done.stderr


def test_another_missing_library_is_named(bare):
    done = bare("info", RUNS, without="h5py")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "needs h5py, which is not installed" in done.stderr


def test_the_demo_runs(bare):
    done = bare("demo")
    assert (done.returncode, "are left out" in done.stdout) == (0, True)


def test_the_list_of_requirements_is_the_projects():
    text = (
        (ROOT / "pyproject.toml").read_text().partition("dependencies = [")[2].partition("\n]")[0]
    )
    wanted = [name for name in re.findall(r'^ +"([^"]+)"', text, re.M) if "torch" not in name]
    assert (ROOT / "requirements-without-torch.txt").read_text().splitlines()[1:] == wanted
