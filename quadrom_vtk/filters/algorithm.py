"""The base of every filter: settings, and failures that leave one line and no stale data."""

from __future__ import annotations

import warnings
from typing import Any

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from quadrom_vtk.errors import QuadROMError, QuadROMWarning, choices
from quadrom_vtk.files import PathLike
from quadrom_vtk.filters.lifetime import release_on_delete
from quadrom_vtk.filters.model_file import stamp

_HANDLERS = {
    "REQUEST_DATA_OBJECT": "RequestDataObject",
    "REQUEST_INFORMATION": "RequestInformation",
    "REQUEST_UPDATE_EXTENT": "RequestUpdateExtent",
    "REQUEST_DATA": "RequestData",
}


class Algorithm(VTKPythonAlgorithmBase):
    """Subclasses give `defaults` and `compute`, and may give `times` and `files`."""

    defaults: dict[str, Any] = {}  # noqa: RUF012
    inputs = 0

    def __init__(self, **settings: Any) -> None:
        super().__init__(self.inputs, "vtkDataObject", 1, "vtkDataObject")
        self.settings = dict(self.defaults)
        self.failure: Exception | None = None
        self.pieces = 1
        self._stamps: list[object] = []
        self._called_directly = False
        release_on_delete(self)
        self.configure(**settings)

    def configure(self, **settings: Any) -> None:
        """Change settings. The next update uses them."""
        for name in settings.keys() - self.defaults.keys():
            raise QuadROMError(f"No setting {name!r}. {choices(name, self.defaults)}")
        self.settings.update(settings)
        self.Modified()

    def compute(self, source: Any, time: float | None) -> Any:
        """The output for the input `source` (None in a reader) at the pipeline's time."""
        raise NotImplementedError

    def output_like(self, source: Any) -> Any:
        """A data object of the output's class."""
        return vtkUnstructuredGrid() if source is None else source

    def times(self) -> list[float]:
        """The time steps to offer to the pipeline."""
        return []

    def files(self) -> list[PathLike]:
        """The files whose change makes the output stale."""
        return []

    def known_times(self) -> list[float]:
        """`times`, or none if that fails: `compute` meets the same failure, and reports it."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return self.times()
        except Exception:
            return []

    def Update(self, *arguments: Any) -> None:
        """Update, and raise any failure here, since VTK cannot pass an exception on."""
        if self._stamps != [stamp(path) for path in self.files()]:
            self.Modified()
        self._called_directly = True
        try:
            super().Update(*arguments)
        finally:
            self._called_directly = False
        if self.failure:
            raise _detached(self.failure)

    def ProcessRequest(self, request: Any, in_info: Any, out_info: Any) -> int:
        """VTK's own asks each request what it is in turn, which costs a slider 0.2 ms a step."""
        key = request.GetRequest()
        handler = _HANDLERS.get(key.GetName()) if key else None
        return getattr(self, handler)(request, in_info, out_info) if handler else 1

    def RequestDataObject(self, request: Any, in_info: Any, out_info: Any) -> int:
        source = vtkDataObject.GetData(in_info[0]) if self.inputs else None
        output, like = vtkDataObject.GetData(out_info), self.output_like(source)
        if output is None or output.GetClassName() != like.GetClassName():
            out_info.GetInformationObject(0).Set(vtkDataObject.DATA_OBJECT(), like.NewInstance())
        return 1

    def RequestInformation(self, request: Any, in_info: Any, out_info: Any) -> int:
        self._offer_times(out_info.GetInformationObject(0))
        return 1

    def RequestData(self, request: Any, in_info: Any, out_info: Any) -> int:
        info, output = out_info.GetInformationObject(0), vtkDataObject.GetData(out_info)
        source = vtkDataObject.GetData(in_info[0]) if self.inputs else None
        asked = Pipeline.UPDATE_TIME_STEP()
        time = info.Get(asked) if info.Has(asked) else None
        self.pieces = max(info.Get(Pipeline.UPDATE_NUMBER_OF_PIECES()), 1)
        self.failure, self._stamps = None, [stamp(path) for path in self.files()]
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", QuadROMWarning)
            try:
                output.ShallowCopy(self.compute(source, time))
            except Exception as error:
                output.Initialize()
                self.failure = _detached(error)
        # With the input's time on the output, VTK would skip a later request for that time.
        if not self.failure and self._offer_times(info) and time is not None:
            output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), time)
        self._report({str(notice.message): notice.category for notice in notices})
        # Returning 0 would add VTK's own lines, with addresses, to ours.
        return 1

    def _offer_times(self, info: Any) -> bool:
        times = self.known_times()
        if times:
            info.Set(Pipeline.TIME_STEPS(), times, len(times))
            info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        elif not self.inputs:
            info.Remove(Pipeline.TIME_STEPS())
            info.Remove(Pipeline.TIME_RANGE())
        return bool(times)

    def _report(self, notices: dict[str, type[Warning]]) -> None:
        for text, category in notices.items():
            if self._called_directly:
                warnings.warn(text, category, stacklevel=2)
            elif issubclass(category, QuadROMWarning):
                self.say_warning(text)
        if self.failure and not self._called_directly:
            self.say_error(self.failure)

    def worded(self, problem: Exception | str) -> str:
        """A message as this filter's users should read it."""
        return one_line(problem)

    def say_warning(self, text: str) -> None:
        vtkOutputWindow.GetInstance().DisplayWarningText(f"QuadROM: warning: {self.worded(text)}\n")

    def say_error(self, error: Exception) -> None:
        vtkOutputWindow.GetInstance().DisplayErrorText(f"QuadROM: error: {self.worded(error)}\n")


def _detached(error: Exception) -> Exception:
    """Our own error without its traceback, whose frames would keep the filter alive."""
    return QuadROMError(*error.args) if isinstance(error, QuadROMError) else error


def one_line(problem: Exception | str) -> str:
    """A message for a log, where a line break would split it."""
    text = " ".join(line.strip() for line in str(problem).splitlines())
    if isinstance(problem, MemoryError):
        return "out of memory. Use a smaller mesh or refinement level."
    if isinstance(problem, str | QuadROMError | OSError):
        return text
    return f"{type(problem).__name__}: {text}"
