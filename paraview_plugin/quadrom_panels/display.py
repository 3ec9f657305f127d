"""Bringing a source into view."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from paraview import servermanager, simple

from quadrom_panels.proxies import source_name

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
