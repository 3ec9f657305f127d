"""The small cases that make_cases.py wrote, running the real OpenFOAM, and editing its files."""

import os
import shutil
import subprocess
import tarfile
from functools import cache
from pathlib import Path

from tests.support import require

ARCHIVE = Path(__file__).with_name("cases.tar.xz")


@cache
def _archived():
    with tarfile.open(ARCHIVE) as archive:
        return {item.name: archive.extractfile(item).read() for item in archive if item.isfile()}


def own_case(name, folder):
    """A new copy, in `folder`, of one of the small cases."""
    for path, data in _archived().items():
        if path.startswith(f"{name}/"):
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(data)
    return folder / name


def environment():
    """The variables that OpenFOAM's tools need. The default is where Debian keeps it."""
    require(shutil.which("icoFoam"), "OpenFOAM is not installed")
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    return {"WM_PROJECT_DIR": "/usr/share/openfoam", **as_root, **os.environ}


def run(case, *command, ranks=1):
    """Run a tool in the case, and return what it printed."""
    if ranks > 1:
        require(shutil.which("mpirun"), "MPI is not installed")
        command = ("mpirun", "--oversubscribe", "-n", str(ranks), *command, "-parallel")
    variables = environment() | {"PWD": str(case)}
    done = subprocess.run(
        command, cwd=case, env=variables, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def edit(path, old, new):
    """Replace the first `old` in a file, which must have one."""
    data = path.read_bytes()
    assert old.encode() in data, f"{path} has no {old!r}"
    path.write_bytes(data.replace(old.encode(), new.encode(), 1))
