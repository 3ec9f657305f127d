"""One function over many items: in this process, in several, or on a Dask cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from quadrom_vtk.errors import QuadROMError

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_BY_DEFAULT = 8  # each process holds a mesh, and a login node has hundreds of processors
_MEMORY_BY_DEFAULT = 2 * 2**30  # bytes, for all the processes together


class Workers:
    """A context manager whose `map` shares out work.

    Args:
        jobs: how many processes work on this machine, the caller's included. By default, one
            for each processor, up to 8.
        scheduler: the address of a Dask scheduler, whose workers then do all the work.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
            raise QuadROMError(f"jobs is {jobs!r}. Give a whole number, 1 or more.")
        self.jobs = jobs or min(_processors(), _MOST_BY_DEFAULT)
        self.scheduler = scheduler
        self._free = jobs is None
        self._pool: Any = None

    def __enter__(self) -> Workers:
        if self.scheduler is not None:
            from quadrom_vtk.parallel.cluster import Cluster

            self._pool = Cluster(self.scheduler)
        elif self.jobs > 1:
            from quadrom_vtk.parallel.local import Pool

            self._pool = Pool()
        return self

    def __exit__(self, *_: object) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.close()

    def children(self, memory: int) -> int:
        """How many processes to start if each needs that many bytes: fewer, if that is much."""
        fitting = _MEMORY_BY_DEFAULT // max(memory, 1) if self._free else self.jobs
        return min(self.jobs, max(fitting, 1)) - 1

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], memory: int = 0
    ) -> Iterator[Result]:
        """The results in order, of which only a few for each worker are held at a time.

        `function` is sent to each worker once, so bind large shared arguments to it with
        `functools.partial`. It, the items and the results must pickle. Its errors and warnings
        reach the caller. `memory` is what each process will need, in bytes.
        """
        if self._pool is None:
            return map(function, items)
        if self.scheduler is not None:
            return self._pool.map(function, items)
        return self._pool.map(function, items, self.children(memory))


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
