"""Real kills, writes that the system refuses, and names that trip up file formats."""

import contextlib
import json
import os
import resource
import signal
import subprocess
import sys
from unittest import mock

from tests.support import ROOT

ODD_NAMES = [
    'say "hi"', "it's", "<a&b>", "a/b\\c", "two  words", "=1+1", "速度", "μ, скорость; x", "..",
    "&amp;", "50%", "]]>",
]  # fmt: skip

# The command reports its progress to an object that pulls the trigger, so the moment is exact.
_DOOMED = """
import os, signal, sys
from quadrom_vtk.cli import main

def pull(seen):
    if sys.argv[1] in seen:
        os.kill(os.getpid(), signal.SIGKILL)

class Trigger:
    write = staticmethod(pull)
    flush = staticmethod(lambda: None)

sys.stderr = Trigger()
sys.addaudithook(lambda event, paths: event == "os.rename" and pull(f"rename to {paths[1]}"))
main(sys.argv[2:])
"""


def killed(moment, *words):
    """Run `quadrom` and kill it at a line of progress, or just before "rename to PATH"."""
    done = subprocess.run(
        [sys.executable, "-c", _DOOMED, moment, *map(str, words)],
        env=os.environ | {"QUADROM_PROGRESS": "lines", "PYTHONPATH": str(ROOT)},
        timeout=300,
    )
    assert done.returncode == -signal.SIGKILL


@contextlib.contextmanager
def full_disk(room):
    """The system refuses to let any file grow beyond `room` bytes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Python would cache half a module.
    with (
        mock.patch.object(sys, "dont_write_bytecode", True),
        mock.patch.dict(os.environ, PYTHONDONTWRITEBYTECODE="1"),
    ):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


_CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.describe import describe_case
from quadrom_vtk.readers.openfoam import FoamCase

def outcome(path):
    try:
        return f"read {eval(sys.argv[1])} vertices"
    except QuadROMError as error:
        return str(error)

print(json.dumps([outcome(path) for path in sys.argv[2:]]))
"""


def capped(reading, paths, cwd=None):
    """What the expression `reading` makes of each `path`, within 1 GiB and 30 s in all."""
    done = subprocess.run(
        [sys.executable, "-c", _CAPPED, reading, *paths],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def contents(folder):
    """Every file under a folder, hidden ones too, with its bytes."""
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
