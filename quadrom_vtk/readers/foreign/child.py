"""The child process: reads each file that the parent names, within limits of time and memory."""

from __future__ import annotations

import contextlib
import faulthandler
import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.messages import receive, send
from quadrom_vtk.readers.foreign.kinds import library_of

_SECONDS, _SECONDS_PER_BYTE = 5, 2e-6
_MEMORY, _MEMORY_PER_BYTE = 2 << 30, 200
_WAITING = 20  # how much longer than its processor time a read may take, on a busy machine


def serve() -> None:
    """Answer requests until the parent goes."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    with contextlib.suppress(EOFError):
        while True:
            send(answers, _answer(**receive(requests)))


def _answer(path: str, size: int, task: str, arguments: list[Any]) -> dict[str, Any]:
    """What the function `task` of the file's library returns."""
    file, printed = Path(path), io.StringIO()
    library = "hdf5" if task == "read_array" else library_of(file)
    try:
        module = import_module(
            "quadrom_vtk.readers.hdf" if library == "hdf5" else f"{__package__}.with_{library}"
        )
        with _limits(size), contextlib.redirect_stderr(printed):
            result = getattr(module, task)(file, *arguments)
    except QuadROMError as error:
        return {"refusal": str(error).removeprefix(f"{file}: ")}
    except MemoryError:
        return {"failure": "it needs far more memory than its size explains, or than is free"}
    except SystemExit:
        return {"failure": f"it is not a {file.suffix} file that meshio understands"}
    except Exception as error:  # these libraries raise every kind on a damaged file
        return {"failure": f"{library}: {str(error)[:300] or type(error).__name__}"}
    return {"result": result, "notice": " ".join(printed.getvalue().split())[:300]}


@contextlib.contextmanager
def _limits(size: int) -> Iterator[None]:
    """End this process if the block takes too long, and fail its allocations beyond the limit."""
    seconds = _SECONDS + _SECONDS_PER_BYTE * size
    faulthandler.dump_traceback_later(_WAITING * seconds, exit=True, file=2)
    if sys.platform == "linux":
        import resource

        ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
        memory = _MEMORY + _MEMORY_PER_BYTE * size
        resource.setrlimit(
            resource.RLIMIT_DATA, (min(memory, ceiling) if ceiling >= 0 else memory, ceiling)
        )
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        if sys.platform == "linux":
            signal.setitimer(signal.ITIMER_PROF, 0)
