"""Choosing among a case's times."""

from itertools import accumulate
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quadrom_vtk import QuadROMError
from quadrom_vtk.readers.times import select_time, select_times

TIMES = [0.0, 0.30000000000000004, 0.5, 1.0000000000000004]


def case(times):
    return SimpleNamespace(times=lambda: times, times_of=lambda _: times)


@pytest.mark.parametrize(
    ("spec", "steps"),
    [
        ("last", [3]),
        (" Last ", [3]),
        ("all", [0, 1, 2, 3]),
        (0, [0]),
        (1.0, [3]),
        ("0.3", [1]),
        (np.float32(0.3), [1]),
        ("0.3:1", [1, 2, 3]),
        ((0.1, 0.5), [1, 2]),
        (":0.3", [0, 1]),
        ("0.4:", [2, 3]),
    ],
)
def test_what_each_choice_names(spec, steps):
    assert select_times(case(TIMES), spec, "run") == [TIMES[step] for step in steps]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (0.51, r"run: no time 0.51. It has times 0, 0.3, 0.5, 1. The nearest is 0.5."),
        ("2:3", "run: no time from 2 to 3"),
        *(
            (spec, "is not a time")
            for spec in ("first", "", "1:0", "0:1:2", "nan", None, (0, 1, 2), [0, 0.5])
        ),
    ],
)
def test_a_choice_that_names_nothing(spec, message):
    with pytest.raises(QuadROMError, match=message):
        select_times(case(TIMES), spec, "run")


def test_a_case_without_time():
    assert select_times(case([]), "last", "run") == select_times(case([]), "all", "run") == [None]
    with pytest.raises(QuadROMError, match="has no times"):
        select_times(case([]), 1, "run")


def test_work_on_one_time_refuses_several():
    with pytest.raises(QuadROMError, match="names 4 times"):
        select_time(case(TIMES), "all", "run")


@given(
    step=st.sampled_from([1e-12, 3e-7, 0.1, 1e6]),
    first=st.sampled_from([0, -50, 10**7]),
    index=st.integers(0, 99),
)
def test_a_value_finds_its_own_step_and_no_other_at_any_scale(step, first, index):
    times = list(accumulate([step] * 99, initial=first * step))
    assert select_times(case(times), (first + index) * step, "run") == [times[index]]
    with pytest.raises(QuadROMError, match="no time"):
        select_times(case(times), (first + index + 0.1) * step, "run")
