"""A file is written whole or not at all."""

import os

import pytest

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import check_output, replacing
from tests.mishaps import contents, full_disk


def test_an_interrupt_and_a_full_disk_leave_the_earlier_file_alone(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_bytes(b"new")
        raise KeyboardInterrupt
    refused = pytest.raises(QuadROMError, match="file: could not be written")
    with refused, full_disk(10), replacing(path) as temporary:
        temporary.write_bytes(bytes(11))
    assert contents(tmp_path) == {path: b"old"}


@pytest.mark.parametrize("name", ["x" * 250, "速" * 80, "[a]*.h5"])
def test_any_name_that_the_disk_takes_will_do(tmp_path, name):
    with replacing(tmp_path / name) as one, replacing(tmp_path / f"{name}2") as other:
        one.write_bytes(b"1")
        other.write_bytes(b"2")
    assert contents(tmp_path) == {tmp_path / name: b"1", tmp_path / f"{name}2": b"2"}


def test_an_output_that_is_no_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    causes = {".": "is a folder", "no/file": "does not exist", "pipe": "not an ordinary file"}
    for name, cause in causes.items():
        with pytest.raises(QuadROMError, match=cause):
            check_output(tmp_path / name)
