"""Fixtures that the OpenFOAM tests share."""

from functools import partial

import pytest

from tests.readers.openfoam.foam import own_case


@pytest.fixture
def own(tmp_path):
    """own("channel") is a copy of that case of make_cases.py, to edit."""
    return partial(own_case, folder=tmp_path)


@pytest.fixture
def reference(unpacked):
    """reference("gzip") is that case of the reference data. Do not edit it."""

    def find(name):
        public = name.startswith("foam_")
        return unpacked("public/openfoam.tar.xz" if public else "openfoam/encodings.tar.xz") / name

    return find
