"""Work on several cores: blocks of numpy's, and reading or writing beside other work."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# More threads than this only wait for Python's lock.
_MOST = 4
#: The values in an array from which its reading or writing repays a thread of its own.
LARGE = 200_000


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


def ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """The results in order. Another thread makes each while the caller uses the one before."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        waiting = []
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > 1:
                yield waiting.pop(0).result()
        yield from (future.result() for future in waiting)


@contextlib.contextmanager
def behind(work: Callable[..., object]) -> Iterator[Callable[..., None]]:
    """`work` in another thread, a call at a time. Its error comes at the next call, or the end."""
    from concurrent.futures import Future, ThreadPoolExecutor

    last: list[Future[object]] = []

    def finish() -> None:
        while last:
            last.pop().result()

    def start(*arguments: object) -> None:
        finish()
        last.append(pool.submit(work, *arguments))

    with ThreadPoolExecutor(1) as pool:
        yield start
        finish()
