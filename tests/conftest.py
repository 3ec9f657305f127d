"""Fixtures that the whole suite shares."""

import functools
import os
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from quadrom_vtk.cli import main
from tests.support import ROOT, require

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of reference solver output."""
    named, shared = os.environ.get("QUADROM_DATA"), ROOT.parent / "shared"
    if not (named or shared.exists()):
        pytest.skip("the reference data is not published. If you have it, set QUADROM_DATA")
    # Where it is meant to be, its absence fails CI.
    folder = Path(named or shared / "data")
    require(folder.is_dir(), "no reference data: set QUADROM_DATA")
    return folder


@pytest.fixture(scope="session")
def extracted(tmp_path_factory):
    """extracted(path) is a folder of that archive's files. Do not edit it."""

    @functools.cache
    def extract(path):
        folder = tmp_path_factory.mktemp("unpacked")
        with tarfile.open(path) as archive:
            archive.extractall(folder, filter="data")
        return folder

    return extract


@pytest.fixture(scope="session")
def unpacked(data, extracted):
    """The same for the reference data: unpacked("openfoam/cavity.tar.xz")."""
    return lambda name: extracted(data / name)


@pytest.fixture(scope="session")
def cavities(tmp_path_factory):
    """A folder of seven solved OpenFOAM cases, speed_0.5 to speed_1.1. Do not edit it."""
    from tests.cells import solve_cavities

    return solve_cavities(tmp_path_factory.mktemp("cavities"), [n / 10 for n in range(5, 12)])


@pytest.fixture
def quadrom(capsys):
    """Run the command in this process: quadrom("info", path) has .code, .out and .err."""

    def run(*words):
        capsys.readouterr()
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def current(extracted):
    """The folders that readers/current/make.sh wrote with current solvers."""
    return extracted(ROOT / "tests/readers/current/output.tar.xz")


@pytest.fixture(scope="session")
def fenics(extracted):
    """The folders dolfin/ and dolfinx/, as readers/fenics_output/make.sh wrote them."""
    return extracted(ROOT / "tests/readers/fenics_output/output.tar.xz")
