"""A study of the user's own arrays."""

import numpy as np
import pytest
import pyvista

import quadrom_vtk as qv
from tests.sweep import assert_exact, square, sweep_study

GOOD = np.ones((3, 25))


def spoiled(value):
    values = GOOD.copy()
    values[1, 7] = value
    return values


def test_any_data_set_is_a_mesh():
    mesh = pyvista.ImageData(dimensions=(3, 2, 2))
    study = qv.Study.from_arrays(mesh, {"mu": [1, 2]}, {"s": np.ones((2, 12, 3, 3), np.float32)})
    assert np.array_equal(study.mesh.points, mesh.points) and study.mesh.n_cells == 2
    assert study.components("s") == 9 and study.snapshots("s").dtype == np.float64


@pytest.mark.parametrize(
    ("chosen", "mus"),
    [(slice(1, None), [2, 3, 4]), (-1, [4]), ([3, 0], [4, 1]), (np.arange(4) % 2 == 1, [2, 4])],
)
def test_runs_are_chosen_as_rows_are(chosen, mus):
    study = sweep_study(4)[chosen]
    assert_exact(study, mus)
    assert study.names == tuple(f"run {mu - 1}" for mu in mus)


def test_snapshots_cannot_change_the_users_array():
    with pytest.raises(ValueError, match="read-only"):
        qv.Study.from_arrays(square(), {"mu": [1, 2, 3]}, {"T": GOOD}).snapshots("T")[0] = 0


def test_snapshots_that_differ_only_in_time_are_one_run():
    parameters = {"mu": [5, 2, 5], "t": [0, 0, 1]}
    study = qv.Study.from_arrays(square(), parameters, {"T": GOOD}, time_parameter="t")
    assert study.runs.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("parameters", "values", "message"),
    [
        ({"mu": [1, 2, 3]}, spoiled(np.nan), "run 1: field 'T' is NaN at 1 of 25 .* vertex 7"),
        ({"mu": [1, 2, 3]}, spoiled(np.inf), "run 1: field 'T' is infinite"),
        ({"mu": [1, 2, np.nan]}, GOOD, "run 2: parameter 'mu' is NaN"),
        ({"mu": [1, 2]}, GOOD, r"shape \(3, 25\), but there are 2 runs"),
        ({"mu": [1, 2, 3], "k": [1]}, GOOD, "'k' has 1 values, but 'mu' has 3"),
        ({"mu": 1}, GOOD, "one number for each run"),
        ({"mu": [1, 2, 3]}, GOOD.T, "Swap its first two axes"),
        ({"mu": [1, 2, 3]}, GOOD * 1j, "complex128"),
        ({"mu": [1, 2, 3]}, np.ma.masked_equal(spoiled(9), 9), "masked"),
        ({"mu": [1, 2]}, [[1.0] * 25, [1.0] * 24], "differs in size"),
        ({}, GOOD, "at least one parameter"),
        ({0: [1, 2, 3]}, GOOD, "a name that is text"),
        ({"a\0b": [1, 2, 3]}, GOOD, "a name that is text"),
        ({"\udce9": [1, 2, 3]}, GOOD, "a name that is text"),
    ],
)
def test_bad_arrays_are_named(parameters, values, message):
    with pytest.raises(qv.QuadROMError, match=message):
        qv.Study.from_arrays(square(), parameters, {"T": values})


def test_an_unknown_field_and_a_name_as_an_index_are_explained():
    with pytest.raises(qv.QuadROMError, match=r"no field 'u'\. It has: T, U\. Did you mean 'U'"):
        sweep_study().snapshots("u")
    with pytest.raises(qv.QuadROMError, match=r"study\.snapshots"):
        sweep_study()["U"]
