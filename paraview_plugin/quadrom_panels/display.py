"""Bringing a source into view."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from paraview import servermanager, simple

from quadrom_panels.proxies import source_name

_BLUE = "0.12", "0.47", "0.71"
_PLUGIN = """\
from pathlib import Path
from quadrom_panels.proxies import for_models
globals().update(for_models(__name__, [Path({path!a})]))
"""


def present(proxy: Any) -> None:
    """Show it in the active view, coloured by its first field and filling the view."""
    source, view = servermanager._getPyProxy(proxy), simple.GetActiveViewOrCreate("RenderView")
    source.UpdatePipelineInformation()
    simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    source.UpdatePipeline(view.ViewTime)
    if not view.IsA("vtkSMRenderViewProxy"):
        return
    display = simple.Show(source, view)
    choices = proxy.GetProperty("FieldChoices")
    fields = [*map(choices.GetElement, range(choices.GetNumberOfElements()))] if choices else []
    places = {"CELLS": source.CellData.keys(), "POINTS": source.PointData.keys()}
    shown = [(at, name) for name in fields for at in places if name in places[at]]
    if shown and tuple(display.ColorArrayName) not in shown:
        simple.ColorBy(display, shown[0])
    if display.ColorArrayName[1]:
        display.RescaleTransferFunctionToDataRange(False, False)
        display.SetScalarBarVisibility(view, True)
    *_, bottom, top = bounds = source.GetDataInformation().GetBounds()
    if bottom == top:
        view.InteractionMode = "2D"
    view.ResetCamera(*bounds, True)
    simple.Render(view)


def chart(proxy: Any) -> None:
    """Have each chart of a curve draw it against its parameter, with a dashed band."""
    for place in range(proxy.GetNumberOfConsumers()):
        shown = proxy.GetConsumerProxy(place)
        if not (shown and shown.GetProperty("UseIndexForXAxis") and shown.GetObjectsCreated()):
            continue
        display, rows = (
            servermanager._getPyProxy(shown),
            proxy.GetDataInformation().GetRowDataInformation(),
        )
        names = [rows.GetArrayInformation(n).GetName() for n in range(rows.GetNumberOfArrays())]
        offered = proxy.GetProperty("ParametersOffered")
        parameters = [*map(offered.GetElement, range(offered.GetNumberOfElements()))]
        along = next((name for name in names if name in parameters), None)
        # The user's own choice stays while the columns do.
        restored = None if display.UseIndexForXAxis else names  # from a state file
        if along is None:
            continue
        known, shown.quadrom_columns = getattr(shown, "quadrom_columns", restored), names
        if known == names:
            continue
        lines = [name for name in names if name != along]
        middles = [name for name in lines if f"{name} low" in lines]
        display.UseIndexForXAxis, display.XArrayName, display.SeriesVisibility = 0, along, lines
        display.SeriesLineStyle = [w for n in lines for w in (n, "1" if n in middles else "2")]
        if len(middles) == 1:
            display.SeriesColor = [word for name in lines for word in (name, *_BLUE)]


def open_named(trainer: Any, path: str) -> None:
    """Show the model `path` in the trainer's place, with sliders that have its own names."""
    name = Path(path).name
    if trainer.GetSession().IsA("vtkSMSessionClient"):  # A server could not read our class.
        source = simple.QuadROMModelReader(FileName=path, registrationName=name)
    else:
        with tempfile.TemporaryDirectory() as folder:
            plugin = Path(folder, f"QuadROM_{Path(folder).name}.py")
            plugin.write_text(_PLUGIN.format(path=path))
            simple.LoadPlugin(str(plugin), remote=False)
        source = getattr(simple, source_name(Path(path)))(registrationName=name)
    simple.Hide(servermanager._getPyProxy(trainer))
    present(source.SMProxy)
