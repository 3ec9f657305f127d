"""The source that steps through a study or a FEniCS file, read by a child process."""

from __future__ import annotations

import bisect
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonCore import vtkStringArray

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.filters.algorithm import Algorithm
from quadrom_vtk.filters.datasets import wrap
from quadrom_vtk.filters.model_file import stamp
from quadrom_vtk.filters.reader import Reader
from quadrom_vtk.geometry.grid import to_vtk
from quadrom_vtk.geometry.mesh import Mesh


class SeriesSource(Algorithm):
    """Every field of the file `path`, at the vertices.

    A study's time steps are its snapshots' numbers, from 0. The field data then has the snapshot's
    parameters by name, and its name as ``run``.
    """

    defaults: dict[str, Any] = {"path": None}  # noqa: RUF012
    _reader: Reader | None = None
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
            self._times = current, self._ask(step=None, stamp=str(current))["times"]
        return self._times[1]

    def compute(self, source: Any, time: float | None) -> Any:
        times = self.times()
        # The tolerance keeps a time that ParaView has rounded from falling into the step before.
        late = None if time is None or not times else time + 1e-9 * (times[-1] - times[0])
        step = 0 if late is None else max(bisect.bisect_right(times, late) - 1, 0)
        current = str([stamp(path) for path in self.files()])
        answer = self._ask(step=step, stamp=current, digest=self._grid[0])
        if answer["digest"] != self._grid[0]:
            self._grid = answer["digest"], to_vtk(Mesh(**answer["mesh"]))
        return _with_fields(self._grid[1], answer)

    def _ask(self, **request: Any) -> dict[str, Any]:
        if not self.settings["path"]:
            raise QuadROMError("No file is chosen. Set the file name.")
        self._reader = self._reader or Reader()
        return self._reader.ask(path=str(Path(self.settings["path"]).absolute()), **request)


def _with_fields(mesh: Any, answer: dict[str, Any]) -> Any:
    grid = mesh.NewInstance()
    grid.ShallowCopy(mesh)
    for name, values in answer["fields"].items():
        grid.GetPointData().AddArray(wrap(name, values))
    if answer["fields"] and grid.GetPointData().GetArray(0).GetNumberOfComponents() <= 4:
        grid.GetPointData().SetActiveScalars(next(iter(answer["fields"])))
    if "run" in answer:
        label = vtkStringArray()
        label.SetName("run")
        label.InsertNextValue(answer["run"])
        grid.GetFieldData().AddArray(label)
    for name, value in answer.get("parameters", {}).items():
        grid.GetFieldData().AddArray(wrap(name, [value]))
    return grid
