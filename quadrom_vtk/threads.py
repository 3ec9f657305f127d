"""Blocks of numpy's work on several cores."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# More threads than this only wait for Python's lock.
_MOST = 4


def thread_count() -> int:
    """One for each processor, unless OMP_NUM_THREADS asks for fewer."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(count, _MOST, int(asked) or count if asked.isdecimal() else count)


def threaded(work: Callable[[Item], Result], items: Iterable[Item], alone: int = 1) -> list[Result]:
    """The results in order. The first few are made `alone`, to fill caches that the rest share."""
    items = list(items)
    first, count = [work(item) for item in items[:alone]], thread_count()
    if count == 1 or len(items) < 4:
        return first + [work(item) for item in items[alone:]]
    from concurrent.futures import ThreadPoolExecutor

    import numpy as np

    # Each thread has its own rules for floating-point errors.
    rules = np.geterr()

    def alike(item: Item) -> Result:
        with np.errstate(**rules):
            return work(item)

    pool = ThreadPoolExecutor(count)
    try:
        return first + list(pool.map(alike, items[alone:]))
    finally:
        pool.shutdown(cancel_futures=True)
