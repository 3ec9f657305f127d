"""The filters, with the methods that ParaView's properties call."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from quadrom_panels import ALL_FIELDS, FIRST, SAME_NAME, SLIDERS, UNSET
from quadrom_panels.panels import EXTRAS
from quadrom_panels.widgets import wrapped
from quadrom_vtk.filters.algorithm import Algorithm
from quadrom_vtk.filters.compare import CompareFilter
from quadrom_vtk.filters.curve import CurveFilter, suggestions
from quadrom_vtk.filters.model_source import ModelSource
from quadrom_vtk.filters.series import SeriesSource
from quadrom_vtk.filters.sliders import Sliders, by_name, middle


def sets(setting: str, entries: Sequence[Any] = ()) -> Callable[[Algorithm, Any], None]:
    """The method that passes on a value, or the entry of a list by its number."""
    return lambda self, value: self.configure(**{setting: entries[value] if entries else value})


def reads(default: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """For a getter that needs the model. The update reports a failure, so the panel need not."""

    def decorate(getter: Callable[..., Any]) -> Callable[..., Any]:
        def read(self: Sliders | CurveFilter, *index: int) -> Any:
            try:
                return getter(self, self.model(), *index)
            except Exception:
                return default

        return read

    return decorate


class Evaluate(Sliders):
    remedy = "In QuadROM Train, the Method auto finds the best."
    #: Whether the window made the last change, and not a script. None until the client says.
    by_window: bool | None = None

    SetModelFile = SetFileName = sets("model")
    SetEvaluateAt = sets("association", ["points", "cells"])
    SetOutsideValue = sets("outside", ["nan", "nearest"])
    SetInterpolation = sets("order", [2, 1])
    GetModel = reads("")(Sliders.method_text)
    GetTrainedRange = reads("")(Sliders.range_text)
    GetValidationMedian = reads("")(functools.partial(Sliders.validation_text, statistic="median"))
    GetValidationMean = reads("")(functools.partial(Sliders.validation_text, statistic="mean"))
    GetErrorBound = reads("")(Sliders.bound_text)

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
        if self.by_window and self.is_idle():
            return source or self.output_like(None)
        return super().compute(source, time)

    def is_idle(self) -> bool:
        """Auto Apply passes on each part of a name as it is typed."""
        path = Path(self.settings["model"] or "")
        return not (path.suffix == ".qrom" or path.is_file())

    def SetByWindow(self, answer: int) -> None:
        self.by_window = None if answer < 0 else bool(answer)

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

    @reads([0.0, 1.0])
    def GetParameterRange(self, model: Any, index: int) -> list[float]:
        parameter = model.parameters[index]
        return [float(parameter.low), float(parameter.high)]

    @reads([])
    def GetMiddles(self, model: Any) -> list[float]:
        return [middle(parameter) for parameter in model.parameters]

    @reads(0)
    def GetParameterShown(self, model: Any, index: int) -> int:
        return int(not self.follows(model, model.parameters[index]))

    @reads("")
    def GetName(self, model: Any, index: int) -> str:
        parameter = model.parameters[index]
        # A client without the plugin leaves the slider at UNSET.
        unseen = self.by_window is None and index not in self.positions
        return self.caption(model, parameter) + f" = {middle(parameter):g}" * unseen

    @reads("")
    def GetMoreNames(self, model: Any) -> str:
        return "; ".join(self.caption(model, p) for p in model.parameters[SLIDERS:])

    @reads("")
    def GetAdvice(self, model: Any) -> str:
        return wrapped(*self.verdicts(model, self.remedy))

    @reads("")
    def GetAccuracy(self, model: Any) -> str:
        return wrapped(*self.accuracy_lines(model))

    @reads("")
    def GetResults(self, model: Any) -> str:
        return wrapped(*self.result_lines(model))

    @reads(0)
    def GetHasTime(self, model: Any) -> int:
        return int(any(p.name == model.time_parameter for p in model.parameters))

    @reads([ALL_FIELDS])
    def GetFieldChoices(self, model: Any) -> list[str]:
        return [ALL_FIELDS, *model.field_names]


class OwnMesh(Evaluate, ModelSource):
    SetRefinementLevel = sets("refine")
    SetPatchesAsBlocks = sets("patches", [False, True])


class Compare(Evaluate, CompareFilter):
    SetUseRunParameters = sets("from_input")

    def SetReferenceArray(self, *selection: Any) -> None:
        *_, association, name = selection
        self.configure(
            reference=None if name in (SAME_NAME, "None") else name,
            association="cells" if association == 1 else "points",
        )

    def GetRelativeError(self) -> str:
        return by_name({name: f"{value:.3e}" for name, value in self.relative_errors.items()})


class Curve(CurveFilter):
    SetSteps = sets("steps")
    _listed = _typed = ""

    def SetQuantity(self, text: str | None) -> None:
        self._listed = "" if text == FIRST else text or ""
        self.configure(quantity=self._typed or self._listed)

    def SetFormula(self, text: str | None) -> None:
        self._typed = (text or "").strip()
        self.configure(quantity=self._typed or self._listed)

    def SetAlong(self, name: str | None) -> None:
        self.configure(along=None if name == FIRST else name)

    @reads([FIRST])
    def GetQuantitiesOffered(self, model: Any) -> list[str]:
        return [FIRST, *suggestions(model)]

    @reads([FIRST])
    def GetParametersOffered(self, model: Any) -> list[str]:
        return [FIRST, *(parameter.name for parameter in model.parameters)]

    @reads("")
    def GetNotes(self, model: Any) -> str:
        means = ["Against any parameter but time, a cycle counts by its mean."] * bool(model.cycle)
        return wrapped(*(self._made[2].notes if self._made else ()), *means)


class Series(SeriesSource):
    SetFileName = sets("path")
    GetTimestepValues = Algorithm.known_times
    Reload = SeriesSource.forget
