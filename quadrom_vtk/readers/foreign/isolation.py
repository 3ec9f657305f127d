"""The child process that runs the libraries' readers, seen from the parent.

On a damaged file those readers may print, exit, crash, loop for ever or take all the memory. In a
child, each of these becomes an error message. One child serves all the files of a process.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.messages import receive, send
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.pieces import Piece

# The child gets our search path in place of its own, which would start with the current folder.
_START = "import sys; sys.path[:] = sys.argv[1:]; import {0}.child as child; child.serve()"

_lock = threading.Lock()
_children: dict[int, subprocess.Popen[bytes]] = {}  # by process id, as a fork copies this


def load_pieces(path: Path, files: Sequence[Path], time: float | None = None) -> list[Piece]:
    """The non-empty data sets in one file. `files` are all that reading it will open."""
    return [_piece(path, **arrays) for arrays in _result(path, files, "read", time)]


def load_times(path: Path, files: Sequence[Path]) -> list[float]:
    """The times that one file holds, if any."""
    return list(_result(path, files, "times"))


def load_array(path: Path, name: str, rows: int | None) -> NDArray[Any]:
    """The first `rows` of an array in an HDF5 file, or all."""
    return np.asarray(_result(path, [path], "read_array", name, rows))


def _result(path: Path, files: Sequence[Path], task: str, *arguments: object) -> Any:
    size = sum(file.stat().st_size for file in files)
    request = {"path": str(path.absolute()), "size": size, "task": task, "arguments": arguments}
    with _lock:
        try:
            answer = _ask(request)
        except (EOFError, OSError) as error:
            _stop()
            raise damaged(path, "its reader crashed, or ran past the limit of time") from error
        except BaseException:
            _stop()
            raise
    if "refusal" in answer:
        raise QuadROMError(f"{path}: {answer['refusal']}")
    if "failure" in answer:
        raise damaged(path, answer["failure"])
    if answer["notice"]:
        warn(f"{path}: {answer['notice']}")
    return answer["result"]


def _piece(path: Path, mesh: Any, on_points: Any, on_cells: Any, **facts: Any) -> Piece:
    checked = Mesh.from_arrays(mesh, str(path))
    for fields, count in ((on_points, len(checked.points)), (on_cells, len(checked.cell_types))):
        for name, values in fields.items():
            if len(values) != count or not values.shape[1]:
                raise damaged(path, f"field {name!r} has {len(values)} values in place of {count}")
    return Piece(checked, on_points, on_cells, **facts)


def _ask(request: dict[str, Any]) -> Any:
    child = _children.get(os.getpid())
    if child is None or child.poll() is not None:
        _stop()
        search = [*filter(None, sys.path), Path(__file__).parents[3]]
        child = _children[os.getpid()] = subprocess.Popen(
            [sys.executable, "-c", _START.format(__package__), *map(str, search)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        _widen(child.stdout)
    send(child.stdin, request)
    return receive(child.stdout)


def _widen(pipe: Any) -> None:
    """Large arrays pass faster through a wide pipe, where the system has one to spare."""
    with contextlib.suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 2**20)


@atexit.register
def _stop() -> None:
    if child := _children.pop(os.getpid(), None):
        with contextlib.suppress(OSError), child:
            child.kill()
