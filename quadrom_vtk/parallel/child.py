"""The loop of a worker process, which its parent feeds through a pipe."""

from __future__ import annotations

import contextlib
import os
import pickle
import sys

from quadrom_vtk.parallel.outcome import Outcome


def serve() -> None:
    """Take a function, then answer each item with its outcome, until the parent goes."""
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not reach the pipe
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        function = pickle.load(requests)
        answer = Outcome()  # says that the slow imports are over
        while True:
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            answer = Outcome.of(function, pickle.load(requests))
    os._exit(0)
