"""Written tables: spreadsheets run nothing in them, and they read back."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.tables.read import read_parameters
from quadrom_vtk.tables.write import write_table
from tests.mishaps import ODD_NAMES, contents, full_disk

NAMES = [*ODD_NAMES, "mu", "MU", "#n", "+x", "@a", "'=b", "12", "a|b", "a\tb", "total", "[m]"]
numbers = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([1.234, 100.125, -1.5])


@given(st.data(), st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
def test_names_and_numbers_come_back(tmp_path_factory, data, names):
    path = tmp_path_factory.getbasetemp() / "round trip.csv"
    rows = data.draw(st.lists(st.tuples(*[numbers] * len(names)), min_size=1, max_size=4))
    write_table(path, dict(zip(names, zip(*rows, strict=True), strict=True)))
    assert list(map(tuple, read_parameters(path, names))) == rows


@pytest.mark.parametrize("name", NAMES)
def test_a_single_column_comes_back(tmp_path, name):
    write_table(tmp_path / "a.csv", {name: [1.234, 2]})
    assert read_parameters(tmp_path / "a.csv", [name]).tolist() == [[1.234], [2]]


def test_text_is_never_a_formula(tmp_path):
    write_table(tmp_path / "a.csv", {"=1+1": ["@a", " -b"], "速度, x": [-1.5, 2]})
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["'=1+1", "速度, x"], ["'@a", "-1.5"], ["' -b", "2"]]


def test_a_full_disk_keeps_the_earlier_table(tmp_path):
    write_table(tmp_path / "a.csv", {"mu": [1]})
    with pytest.raises(QuadROMError, match="could not be written"), full_disk(20):
        write_table(tmp_path / "a.csv", {"mu": range(100)})
    assert contents(tmp_path) == {tmp_path / "a.csv": b"mu\n1\n"}
