"""Fixtures that the readers' tests share."""

import tarfile
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def fenics(tmp_path_factory):
    """The folders dolfin/ and dolfinx/, as fenics_output/make.sh wrote them. Do not edit them."""
    folder = tmp_path_factory.mktemp("fenics")
    with tarfile.open(Path(__file__).parent / "fenics_output" / "output.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder
