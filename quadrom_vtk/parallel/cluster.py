"""The one door to Dask."""

from __future__ import annotations

import contextlib
import pickle
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.parallel.outcome import Outcome

_AHEAD = 3  # items in hand for each worker
_PATIENCE = 2.0  # seconds between looks at whether any worker is left
# Python's warning filters and VTK's log belong to the process, and a worker may have many threads.
_ONE_AT_A_TIME = threading.Lock()


class Cluster:
    """A connection to a dask.distributed scheduler."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise QuadROMError(
                f"The scheduler {address} needs Dask, which is not installed. "
                "Install it here and on the workers: pip install 'dask[distributed]'."
            ) from None
        self._address, self._idle = address, False
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            self._client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise QuadROMError(
                f"No Dask scheduler answers at {address!r} ({error}). Start one with "
                "'dask scheduler', and give the address that it prints, as tcp://HOST:PORT."
            ) from None

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        """The results, in order."""
        rest = iter(items)
        pending: deque[Any] = deque()
        # As a task, unlike scattered data, the function outlives the worker that holds it.
        shared = self._submit(pickle.loads, pickle.dumps(function))
        while True:
            room = _AHEAD * max(self._workers(), 1) - len(pending)
            for item in islice(rest, max(room, 0)):
                # Pickled, so that Dask does not take the item's tuples for tasks.
                pending.append(self._submit(_call, shared, pickle.dumps(item)))
            if not pending:
                return
            yield self._outcome(pending.popleft()).replay()

    def close(self) -> None:
        """Disconnect. The cluster goes on running."""
        self._client.close()

    def _submit(self, *call: Any) -> Any:
        with self._talking(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*call, pure=False)

    def _workers(self) -> int:
        """How many there are now. A queue may yet start some, so none is only worth a warning."""
        with self._talking():
            count = len(self._client.nthreads())
        if not count and not self._idle:
            warn(f"The scheduler {self._address} has no workers. Waiting for one to join.")
        self._idle = not count
        return count

    def _outcome(self, future: Any) -> Outcome:
        finished = threading.Event()
        future.add_done_callback(lambda _: finished.set())
        while not finished.wait(_PATIENCE):
            self._workers()
        with self._talking():
            return future.result()

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except QuadROMError:
            raise
        except Exception as error:  # Dask raises many kinds, by when the connection goes
            raise QuadROMError(
                f"The cluster at {self._address} could not finish the work ({error}). Check that "
                "the scheduler is up, and that its workers have quadrom-vtk and enough memory."
            ) from error


def _call(function: Callable[[Any], Any], item: bytes) -> Outcome:
    with _ONE_AT_A_TIME:
        return Outcome.of(function, pickle.loads(item))
