"""What the client does for the panels. The filters cannot: they may run in a pvserver."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterator
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMProxyIterator, vtkSMProxyManager

from quadrom_panels import SLIDERS, UNSET

_TRAIN = "QuadROMTrain"
_busy = False


@functools.cache
def watch() -> None:
    """Look after each of our panels from when it is made."""
    vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _registered)


def _observer(action: Callable[..., None]) -> Callable[..., None]:
    """Calls ``action(caller, by_window, *name)``, but not for events that an action causes."""

    def observe(caller: Any, _: str, *name: str) -> None:
        global _busy
        if not _busy:
            _busy = True
            try:
                # A script that caused the event would be on the stack.
                action(caller, sys._getframe().f_back is None, *name)
            finally:
                _busy = False

    return observe


def _with_name(observe: Any) -> Any:
    observe.CallDataType = "string0"
    return observe


def _sources() -> Iterator[Any]:
    if (session := vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()) is not None:
        proxies = vtkSMProxyIterator()
        proxies.SetSessionProxyManager(session)
        proxies.SetModeToOneGroup()
        proxies.Begin("sources")
        while not proxies.IsAtEnd():
            yield proxies.GetProxy()
            proxies.Next()


def _adopt(_: Any, by_window: bool) -> None:
    for proxy in _sources():
        if proxy.GetXMLName() == "QuadROMCurve":
            _adopt_curve(proxy)
        ours = proxy.GetXMLName().startswith("QuadROM") and proxy.GetProperty("ByWindow")
        if ours and not hasattr(proxy, "quadrom_trainings"):
            proxy.quadrom_trainings = 0
            proxy.AddObserver("PropertyModifiedEvent", _changed)
            proxy.AddObserver("UpdateInformationEvent", _informed)
            proxy.AddObserver("UpdateDataEvent", _updated)
            if proxy.GetXMLName() == _TRAIN:
                proxy.AddObserver("UpdatePropertyEvent", _pressed)
                proxy.AddObserver("ModifiedEvent", _polled)
            _tell(proxy, by_window)
            _refresh(proxy)


def _adopt_curve(proxy: Any) -> None:
    """A new chart is registered too, which is when it can be given its axis."""
    from quadrom_panels.display import chart

    if hasattr(proxy, "quadrom_charted"):
        chart(proxy)
    else:
        proxy.quadrom_charted = True
        proxy.AddObserver("UpdateDataEvent", _charted)


@_observer
def _charted(proxy: Any, _: bool) -> None:
    proxy.UpdatePropertyInformation()
    _adopt_curve(proxy)


_registered = _observer(_adopt)


def _value(proxy: Any, name: str) -> Any:
    return proxy.GetProperty(name).GetElement(0)


def _tell(proxy: Any, by_window: bool) -> None:
    if _value(proxy, "ByWindow") != by_window:
        proxy.GetProperty("ByWindow").SetElement(0, int(by_window))
        proxy.UpdateProperty("ByWindow")


@_with_name
@_observer
def _changed(proxy: Any, by_window: bool, name: str) -> None:
    if not proxy.GetProperty(name).GetInformationOnly():
        _tell(proxy, by_window)


def _fit_sliders(proxy: Any) -> None:
    """Show the value that is in use in a slider that nobody has set, and animate no idle one."""
    middles = proxy.GetProperty("Middles")
    for index in range(SLIDERS):
        if slider := proxy.GetProperty(f"Parameter{index + 1}"):
            used = index < middles.GetNumberOfElements()
            slider.SetAnimateable(int(used))
            if used and slider.GetElement(0) == UNSET:
                slider.SetElement(0, middles.GetElement(index))


_informed = _observer(lambda proxy, _: _fit_sliders(proxy))


def _refresh(proxy: Any) -> None:
    proxy.UpdatePropertyInformation()
    _fit_sliders(proxy)


@_observer
def _updated(proxy: Any, _: bool) -> None:
    # The panel reads its text before an update, and would otherwise be one step behind.
    _refresh(proxy)
    if proxy.GetXMLName() == _TRAIN:
        _note_training(proxy)


def _note_training(proxy: Any) -> None:
    if _value(proxy, "SavedWith") not in ("", _value(proxy, "TrainedWith")):
        proxy.GetProperty("TrainedWith").SetElement(0, _value(proxy, "SavedWith"))
        # ParaView asked for the time steps before there was a model.
        if _value(proxy, "HasTime"):
            proxy.InvokeCommand("Reload")
            proxy.UpdatePipelineInformation()


@_with_name
@_observer
def _pressed(proxy: Any, by_window: bool, name: str) -> None:
    if name in ("Train", "TrainAgain"):
        _tell(proxy, by_window)
        if by_window:
            _apply(proxy)
    elif name == "OpenModel":
        from quadrom_panels.display import open_named

        open_named(proxy, _value(proxy, "SavedAs"))
        _adopt(None, by_window)


def _apply(proxy: Any) -> None:
    """Take what the panel shows, which the user may not have applied yet."""
    found = proxy.NewPropertyIterator()
    found.UnRegister(None)
    while not found.IsAtEnd():
        held = found.GetProperty()
        if held.IsA("vtkSMVectorProperty") and not held.GetInformationOnly():
            shown = [*map(held.GetUncheckedElement, range(held.GetNumberOfUncheckedElements()))]
            held.SetNumberOfElements(len(shown))
            for index, value in enumerate(shown):
                held.SetElement(index, value)
        found.Next()
    proxy.UpdateVTKObjects()


@_observer
def _polled(proxy: Any, by_window: bool) -> None:
    """The window marks Train as modified whenever its status has changed."""
    if not by_window:
        return
    for name in ("Status", "Stage", "Message", "Trainings"):
        proxy.UpdatePropertyInformation(proxy.GetProperty(name))
    if proxy.quadrom_trainings != _value(proxy, "Trainings"):
        from quadrom_panels.display import present

        proxy.quadrom_trainings = _value(proxy, "Trainings")
        proxy.MarkDirty(proxy)
        _refresh(proxy)
        _note_training(proxy)
        present(proxy)
