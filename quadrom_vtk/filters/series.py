"""The source that steps through a study or a FEniCS file, read by a child process."""

from __future__ import annotations

import bisect
import contextlib
import subprocess
import tempfile
import weakref
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import vtkStringArray

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.files import PathLike
from quadrom_vtk.filters.algorithm import Algorithm
from quadrom_vtk.filters.command import last_words, start
from quadrom_vtk.filters.datasets import wrap
from quadrom_vtk.filters.messages import receive, send
from quadrom_vtk.filters.model_file import stamp
from quadrom_vtk.geometry.grid import to_vtk
from quadrom_vtk.geometry.mesh import Mesh


class _Reader:
    """One ``quadrom paraview --serve``, kept running so that a step costs no start-up."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._child: Any = start(["paraview", "--serve"], {}, stderr=self._log, **pipes)
        self._stop = weakref.finalize(self, _stop, self._child, self._log)

    def running(self) -> bool:
        return self._child.poll() is None

    def ask(self, **request: Any) -> tuple[dict[str, Any], list[NDArray[Any]]]:
        try:
            send(self._child.stdin, request)
            header, arrays = receive(self._child.stdout)
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(1)
            self._log.seek(0)
            log = self._log.read().decode(errors="replace").strip().splitlines()
            self._stop()
            raise QuadROMError(
                f"{request['path']}: not read. {last_words(log, self._child.returncode)}"
            ) from None
        for text in header["warnings"]:
            warn(text)
        if "error" in header:
            raise QuadROMError(header["error"])
        return header, arrays


def _stop(child: subprocess.Popen[bytes], log: Any) -> None:
    with contextlib.suppress(OSError), log, child:
        child.kill()


class SeriesSource(Algorithm):
    """Every field of the file `path`, at the vertices.

    A study's time steps are its snapshots' numbers, from 0. The field data then has the snapshot's
    parameters by name, and its name as ``run``.
    """

    defaults: dict[str, Any] = {"path": None}  # noqa: RUF012
    _reader: _Reader | None = None
    _times: tuple[object, list[float]] | None = None
    _grid: tuple[str | None, Any] = (None, None)

    def files(self) -> list[PathLike]:
        return [self.settings["path"]] if self.settings["path"] else []

    def forget(self) -> None:
        """Read the file again at the next update."""
        self._times = self._reader = None
        self.Modified()

    def times(self) -> list[float]:
        current = [stamp(path) for path in self.files()]
        if self._times is None or self._times[0] != current:
            self._times = current, self._ask(step=None, stamp=str(current))[0]["times"]
        return self._times[1]

    def compute(self, source: Any, time: float | None) -> Any:
        times = self.times()
        # The tolerance keeps a time that ParaView has rounded from falling into the step before.
        late = None if time is None or not times else time + 1e-9 * (times[-1] - times[0])
        step = 0 if late is None else max(bisect.bisect_right(times, late) - 1, 0)
        current = str([stamp(path) for path in self.files()])
        header, arrays = self._ask(step=step, stamp=current, mesh=self._grid[0])
        count = len(header["fields"])
        if header["mesh"] != self._grid[0]:
            self._grid = header["mesh"], to_vtk(Mesh(*arrays[count:]))
        return _with_fields(self._grid[1], header, arrays[:count])

    def _ask(self, **request: Any) -> tuple[dict[str, Any], list[NDArray[Any]]]:
        if not self.settings["path"]:
            raise QuadROMError("No file is chosen. Set the file name.")
        if self._reader is None or not self._reader.running():
            self._reader = _Reader()
        return self._reader.ask(path=str(Path(self.settings["path"]).absolute()), **request)


def _with_fields(mesh: Any, header: dict[str, Any], arrays: list[NDArray[Any]]) -> Any:
    grid = mesh.NewInstance()
    grid.ShallowCopy(mesh)
    for name, values in zip(header["fields"], arrays, strict=True):
        grid.GetPointData().AddArray(wrap(name, values))
    if arrays and grid.GetPointData().GetArray(0).GetNumberOfComponents() <= 4:
        grid.GetPointData().SetActiveScalars(header["fields"][0])
    if "run" in header:
        label = vtkStringArray()
        label.SetName("run")
        label.InsertNextValue(header["run"])
        grid.GetFieldData().AddArray(label)
    for name, value in header.get("parameters", {}).items():
        grid.GetFieldData().AddArray(wrap(name, [value]))
    return grid
