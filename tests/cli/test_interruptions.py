"""Ctrl-C, a kill and a full disk leave the earlier model whole."""

import signal
import subprocess
import sys

import pytest

import quadrom_vtk as qv
from tests.studies import bumps

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

# The command, which says "now" and waits on reaching the function in its first argument.
PAUSED = """
import importlib, sys, time
from quadrom_vtk.cli import main
module, name = sys.argv[1].rsplit(".", 1)
pause = lambda *_: (print("now", flush=True), time.sleep(60))
setattr(importlib.import_module(module), name, pause)
sys.exit(main(sys.argv[2:]))
"""
TRAIN = ["train", "study.h5", "--field", "v", "--method", "quad-ls", "-o", "model.qrom"]
TRAINING, WRITING = (
    "quadrom_vtk.training.methods.fit_quad_ls",
    "numpy.lib.format.write_array_header_1_0",
)


@pytest.fixture
def earlier(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bumps().save("study.h5")
    qv.train(bumps(), "u", method="pod").save("model.qrom")
    content = (tmp_path / "model.qrom").read_bytes()
    yield
    assert (tmp_path / "model.qrom").read_bytes() == content


def stopped(where, how):
    with subprocess.Popen(
        [sys.executable, "-c", PAUSED, where, *TRAIN],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == "now\n"
        process.send_signal(how)
        return process.wait(), process.stderr.read()


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("where", [TRAINING, WRITING])
def test_ctrl_c(earlier, tmp_path, where):
    assert stopped(where, signal.SIGINT) == (
        130,
        "quadrom: interrupted. Earlier files are unchanged.\n",
    )
    assert names(tmp_path) == ["model.qrom", "study.h5"]


def test_a_kill_while_writing_leaves_litter_that_the_next_save_removes(earlier, tmp_path):
    assert stopped(WRITING, signal.SIGKILL)[0] == -signal.SIGKILL
    assert len(names(tmp_path)) == 3
    qv.load("model.qrom").save("model.qrom")
    assert names(tmp_path) == ["model.qrom", "study.h5"]


def test_a_full_disk(earlier, tmp_path):
    import resource

    done = subprocess.run(
        [sys.executable, "-B", "-m", "quadrom_vtk", *TRAIN],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert done.returncode == 1
    assert done.stderr.startswith("quadrom: error: model.qrom: could not be written")
    assert names(tmp_path) == ["model.qrom", "study.h5"]
