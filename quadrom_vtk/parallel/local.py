"""Worker processes on this machine.

`multiprocessing` would run the caller's script again in each worker, unless that has a
``__main__`` guard, and would leave the caller idle while they start. Here the caller works from
the first moment, and each child joins in once it is ready.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import islice
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.parallel.outcome import Outcome

# The path is set first, so that no module is taken from the working folder.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from quadrom_vtk.parallel.child import serve; serve()"
)
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_HEAD_START = 1.0  # seconds; work that is over sooner would not repay the start of a process
_AHEAD = 3  # items in hand for each process


class Pool:
    """The caller and some child processes, which last for one `map`."""

    def __init__(self) -> None:
        self._crews: list[_Crew] = []

    def map(
        self, function: Callable[[Any], Any], items: Iterable[Any], children: int
    ) -> Iterator[Any]:
        """The results, in order, with the help of up to that many children."""
        rest, crew = iter(items), _Crew(function)
        self._crews.append(crew)
        try:
            pending = deque(map(crew.submit, islice(rest, _AHEAD * (children + 1))))
            crew.hire(min(children, len(pending) - 1))
            while pending:
                while not pending[0].done() and crew.work_here():
                    pass
                outcome = pending.popleft().result()
                pending.extend(map(crew.submit, islice(rest, 1)))
                yield outcome.replay()
        finally:
            crew.dismiss()

    def close(self) -> None:
        """End the children of any `map` that was not read to its end."""
        while self._crews:
            self._crews.pop().dismiss()


class _Crew:
    """A queue of items, and a thread for each child that takes from it."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._queue: deque[tuple[Any, Future[Outcome]]] = deque()
        self._changed = threading.Condition()
        self._dismissed = threading.Event()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []

    def submit(self, item: Any) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        with self._changed:
            self._queue.append((item, future))
            self._changed.notify()
        return future

    def work_here(self) -> bool:
        """Do one waiting item in the calling thread, if there is one."""
        with self._changed:
            if not self._queue:
                return False
            item, future = self._queue.popleft()
        future.set_result(Outcome.of(self._function, item))
        return True

    def hire(self, count: int) -> None:
        for _ in range(count):
            self._threads.append(threading.Thread(target=self._run_child, daemon=True))
            self._threads[-1].start()

    def dismiss(self) -> None:
        with self._changed:
            self._dismissed.set()
            self._changed.notify_all()
            for process in self._processes:
                process.kill()
        while self._threads:
            self._threads.pop().join()

    def _run_child(self) -> None:
        if self._dismissed.wait(_HEAD_START):
            return
        # Where a child cannot start, the caller still does all the work.
        with contextlib.suppress(Exception), self._spawn() as process:
            _ask(process, self._function)
            while task := self._next_task():
                item, future = task
                try:
                    future.set_result(_ask(process, item))
                except Exception as error:
                    future.set_exception(_lost(error))
                    return

    def _spawn(self) -> subprocess.Popen[bytes]:
        with self._changed:
            process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
            )
            self._processes.append(process)
            if self._dismissed.is_set():
                process.kill()
        return process

    def _next_task(self) -> tuple[Any, Future[Outcome]] | None:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._dismissed.is_set())
            return None if self._dismissed.is_set() else self._queue.popleft()


def _ask(process: Any, message: Any) -> Outcome:
    pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _lost(error: Exception) -> Exception:
    if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
        return error
    return QuadROMError(
        "A worker process ended before its work was done, perhaps for lack of memory. "
        "Try again with fewer jobs."
    )
