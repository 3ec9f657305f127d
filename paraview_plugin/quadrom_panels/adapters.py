"""The filters, with the methods that ParaView's properties call."""

from __future__ import annotations

import functools
import re
import sys
import textwrap
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from quadrom_panels import ALL_FIELDS, SAME_NAME, SLIDERS, UNSET
from quadrom_panels.panels import EXTRAS, METHODS
from quadrom_vtk.filters.algorithm import Algorithm
from quadrom_vtk.filters.compare import CompareFilter
from quadrom_vtk.filters.model_source import ModelSource
from quadrom_vtk.filters.series import SeriesSource
from quadrom_vtk.filters.sliders import Sliders, by_name, middle
from quadrom_vtk.filters.train import TrainSource


def _sets(setting: str, entries: Sequence[Any] = ()) -> Callable[[Algorithm, Any], None]:
    """The method that passes on a value, or the entry of a list by its number."""
    return lambda self, value: self.configure(**{setting: entries[value] if entries else value})


def _reads(default: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """For a getter that needs the model. The update reports a failure, so the panel need not."""

    def decorate(getter: Callable[..., Any]) -> Callable[..., Any]:
        def read(self: Sliders, *index: int) -> Any:
            try:
                return getter(self, self.model(), *index)
            except Exception:
                return default

        return read

    return decorate


def _by_the_window() -> bool:
    """Whether the window asks for this update, and not a script, which would be on the stack."""
    from paraview.modules.vtkRemotingCore import vtkProcessModule

    folders = {
        Path(frame.f_code.co_filename).parent.name
        for frame, _ in traceback.walk_stack(sys._getframe())
    }
    client = vtkProcessModule.GetProcessType() == vtkProcessModule.PROCESS_CLIENT
    return client and folders <= {"quadrom_panels", "filters", "util"}


class Evaluate(Sliders):
    SetModelFile = SetFileName = _sets("model")
    SetEvaluateAt = _sets("association", ["points", "cells"])
    SetOutsideValue = _sets("outside", ["nan", "nearest"])
    SetInterpolation = _sets("order", [2, 1])
    GetModel = _reads("")(Sliders.method_text)
    GetTrainedRange = _reads("")(Sliders.range_text)
    GetValidationMedian = _reads("")(functools.partial(Sliders.validation_text, statistic="median"))
    GetValidationMean = _reads("")(functools.partial(Sliders.validation_text, statistic="mean"))
    GetErrorBound = _reads("")(Sliders.bound_text)

    def __getattr__(self, name: str) -> Any:
        """SetParameter3(value) is SetParameter(2, value), and so on, for any number of sliders."""
        if name[3:] in EXTRAS:
            return functools.partial(self._set_extra, EXTRAS[name[3:]][0])
        if numbered := re.fullmatch(r"([GS]et[A-Za-z]+)(\d+)(Range|Shown|)", name):
            return functools.partial(getattr(self, numbered[1] + numbered[3]), int(numbered[2]) - 1)
        raise AttributeError(name)

    def _set_extra(self, extra: str, wanted: int) -> None:
        others = [name for name in self.settings["extras"] if name != extra]
        self.configure(extras=others + [extra] * bool(wanted))

    def GetTimestepValues(self) -> list[float]:
        """ParaView takes these in place of the input's, so if it has none it gives those."""
        if (times := self.known_times()) or not (self.inputs and self.GetInputAlgorithm()):
            return times
        self.GetInputAlgorithm().UpdateInformation()
        return list(self.GetInputInformation(0, 0).Get(Pipeline.TIME_STEPS()) or ())

    def compute(self, source: Any, time: float | None) -> Any:
        """In the window, a panel that is not filled in yet is no error, and starts no training."""
        if self.is_idle() and _by_the_window():
            return source or vtkUnstructuredGrid()
        return super().compute(source, time)

    def Reload(self) -> None:
        self.Modified()

    def SetShownField(self, name: str | None) -> None:
        self.configure(field=None if name == ALL_FIELDS else name)

    def SetFollowTime(self, follow: int) -> None:
        self.follow_time = bool(follow)
        self.Modified()

    def SetParameter(self, index: int, value: float) -> None:
        self.positions.pop(index, None)
        if value != UNSET:
            self.positions[index] = value
        self.Modified()

    def ClearMoreParameters(self) -> None:
        self.positions = {i: value for i, value in self.positions.items() if i < SLIDERS}
        self.Modified()

    def SetMoreParameters(self, value: float) -> None:
        self.SetParameter(max([SLIDERS - 1, *self.positions]) + 1, value)

    @_reads([0.0, 1.0])
    def GetParameterRange(self, model: Any, index: int) -> list[float]:
        parameter = model.parameters[index]
        if index not in self.positions:
            self._show_value(f"Parameter{index + 1}", middle(parameter))
        return [float(parameter.low), float(parameter.high)]

    @_reads(0)
    def GetParameterShown(self, model: Any, index: int) -> int:
        return int(not self.follows(model, model.parameters[index]))

    @_reads("")
    def GetName(self, model: Any, index: int) -> str:
        return self.caption(model, model.parameters[index])

    @_reads("")
    def GetMoreNames(self, model: Any) -> str:
        return "; ".join(self.caption(model, p) for p in model.parameters[SLIDERS:])

    @_reads("")
    def GetAdvice(self, model: Any) -> str:
        # The text box does not wrap its lines.
        return "\n".join(textwrap.fill(text, 40) for text in self.verdicts(model))

    @_reads(0)
    def GetHasTime(self, model: Any) -> int:
        return int(any(p.name == model.time_parameter for p in model.parameters))

    @_reads([ALL_FIELDS])
    def GetFieldChoices(self, model: Any) -> list[str]:
        return [ALL_FIELDS, *model.field_names]

    def RequestData(self, request: Any, in_info: Any, out_info: Any) -> int:
        status = super().RequestData(request, in_info, out_info)
        # The panel reads its text before an update, and would otherwise be one step behind.
        if (proxy := self._proxy()) is not None:
            proxy.UpdatePropertyInformation()
        return status

    def _show_value(self, name: str, value: float) -> None:
        """Put the value that is in use into a slider that nobody has set."""
        proxy = self._proxy()
        if proxy is not None and proxy.GetProperty(name).GetElement(0) == UNSET:
            proxy.GetProperty(name).SetElement(0, value)

    def _proxy(self) -> Any:
        """This filter's panel, if it is in this process."""
        from paraview.modules.vtkRemotingServerManager import vtkSMProxyIterator, vtkSMProxyManager

        manager = vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
        if manager is None or manager.GetSession().IsA("vtkSMSessionClient"):
            return None
        proxies = vtkSMProxyIterator()
        proxies.SetSessionProxyManager(manager)
        proxies.SetModeToOneGroup()
        proxies.Begin("sources")
        while not proxies.IsAtEnd():
            proxy = proxies.GetProxy()
            if proxy.GetObjectsCreated() and proxy.GetClientSideObject() is self:
                return proxy
            proxies.Next()
        return None


class OwnMesh(Evaluate, ModelSource):
    SetRefinementLevel = _sets("refine")


class Compare(Evaluate, CompareFilter):
    SetUseRunParameters = _sets("from_input")

    def SetReferenceArray(self, *selection: Any) -> None:
        *_, association, name = selection
        self.configure(
            reference=None if name in (SAME_NAME, "None") else name,
            association="cells" if association == 1 else "points",
        )

    def GetRelativeError(self) -> str:
        return by_name({name: f"{value:.3e}" for name, value in self.relative_errors.items()})


class Train(OwnMesh, TrainSource):
    SetRuns = _sets("runs")
    SetTrainedField = _sets("trained_fields")
    SetMagnitude = _sets("magnitude", [False, True])
    SetMorph = _sets("morph", [False, True])
    SetAlign = _sets("align", [False, True])
    SetPeriodic = _sets("periodic", [False, True])
    SetMethod = _sets("method", METHODS)
    SetRank = _sets("rank")
    SetTime = _sets("time")
    SetRegion = _sets("region")
    SetCaseEntries = _sets("entries")
    Train = TrainAgain = TrainSource.forget

    def SetTrainedWith(self, options: str | None) -> None:
        self.trained_with = options or ""

    def GetStatus(self) -> str:
        return "Press Train, then Apply." if self.is_idle() else ""

    def RequestData(self, request: Any, in_info: Any, out_info: Any) -> int:
        earlier = self.known_times()
        status = super().RequestData(request, in_info, out_info)
        if (proxy := self._proxy()) is None:
            return status
        proxy.GetProperty("TrainedWith").SetElement(0, self.trained_with)
        # ParaView asked for the time steps before there was a model. VTK ignores a change that is
        # made during an update, so have it ask again afterwards.
        if self.known_times() != earlier:

            def ask_again(proxy: Any, _: str) -> None:
                proxy.RemoveObserver(observer)
                self.Modified()
                proxy.UpdatePipelineInformation()

            observer = proxy.AddObserver("UpdateDataEvent", ask_again)
        return status

    @_reads("")
    def GetSavedAs(self, model: Any) -> str:
        return str(self.model_path())


class Series(SeriesSource):
    SetFileName = _sets("path")
    GetTimestepValues = Algorithm.known_times
    Reload = SeriesSource.forget
