"""Run by ParaView at start-up, to show the file that ``quadrom paraview`` was given."""

import os
from pathlib import Path


def show(path: str, reader: str) -> None:
    from paraview import simple

    source = getattr(simple, reader)(FileName=path, registrationName=Path(path).name)
    simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    view = simple.GetActiveViewOrCreate("RenderView")
    display = simple.Show(source, view)
    if display.ColorArrayName[1]:
        display.SetScalarBarVisibility(view, True)
    if reader == "QuadROMModelReader":
        simple.GetSettingsProxy("GeneralSettings").AutoApply = 1
    *_, bottom, top = source.GetDataInformation().GetBounds()
    if bottom == top:
        view.InteractionMode = "2D"
    view.ResetCamera(True)
    simple.Render(view)


if __name__ == "__main__":
    show(os.environ["QUADROM_OPEN"], os.environ["QUADROM_READER"])
