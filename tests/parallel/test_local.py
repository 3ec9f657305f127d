"""Worker processes on this machine."""

import os
import sys
from functools import partial
from itertools import count

import pytest

from quadrom_vtk.errors import QuadROMError, QuadROMWarning
from quadrom_vtk.parallel import Workers
from tests.parallel.work import elsewhere, meet


def shared(folder, mishap):
    with Workers(2) as workers:
        work = partial(meet, folder, partial(elsewhere, os.getpid(), mishap))
        return list(workers.map(work, range(20)))


def test_results_come_in_order_with_their_warnings_and_the_child_ends(tmp_path):
    with pytest.warns(QuadROMWarning, match="from afar"):
        numbers, pids = zip(*shared(tmp_path, "warning"), strict=True)
    (child,) = set(pids) - {os.getpid()}
    assert numbers == tuple(range(20))
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


@pytest.mark.parametrize(("mishap", "cause"), [("error", "from afar"), ("death", "fewer jobs")])
def test_a_childs_error_or_death_reaches_the_caller(tmp_path, mishap, cause):
    with pytest.raises(QuadROMError, match=cause):
        shared(tmp_path, mishap)


def test_only_a_few_items_are_taken_ahead():
    items = count()
    with Workers(2) as workers:
        assert next(workers.map(str, items)) == "0"
    assert next(items) < 10


def test_the_caller_works_alone_where_no_child_can_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with Workers(3) as workers:
        assert list(workers.map(sum, [range(10**6)] * 9)) == [sum(range(10**6))] * 9


@pytest.mark.parametrize("jobs", [0, -1, 1.5])
def test_jobs_are_counted_from_one(jobs):
    with pytest.raises(QuadROMError, match="1 or more"):
        Workers(jobs)


@pytest.mark.parametrize(
    ("jobs", "gigabytes", "children"), [(None, 0.01, 3), (None, 1, 1), (None, 5, 0), (4, 5, 3)]
)
def test_large_meshes_get_fewer_processes_unless_jobs_are_given(
    monkeypatch, jobs, gigabytes, children
):
    monkeypatch.setattr("quadrom_vtk.parallel._processors", lambda: 4)
    with Workers(jobs) as workers:
        assert workers.children(round(gigabytes * 1e9)) == children
