"""Run by ParaView at start-up, to show the file that ``quadrom paraview`` was given."""

import os
import re
from pathlib import Path


def show(path: str, reader: str) -> None:
    from paraview import simple

    # The plugin makes a source for this very model, whose sliders have its parameters' names.
    own = "QuadROMShow" + re.sub(
        r"\W", "", re.sub(r"[^\w -]", "_", Path(path).stem), flags=re.ASCII
    )
    if reader == "QuadROMModelReader" and hasattr(simple, own):
        source = getattr(simple, own)(registrationName=Path(path).name)
    else:
        source = getattr(simple, reader)(FileName=path, registrationName=Path(path).name)
    simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    view = simple.GetActiveViewOrCreate("RenderView")
    display = simple.Show(source, view)
    if display.ColorArrayName[1]:
        display.SetScalarBarVisibility(view, True)
    if reader == "QuadROMModelReader":
        from paraview.modules.vtkRemotingServerManager import vtkSMSettings
        from paraview.modules.vtkRemotingSettings import vtkPVGeneralSettings

        general, kept = vtkPVGeneralSettings.GetInstance(), vtkSMSettings.GetInstance()
        earlier = int(general.GetAutoApply())
        general.SetAutoApply(True)
        # The window writes the change among the user's settings, where it must not stay.
        kept.SetSetting(".settings.GeneralSettings.AutoApply", earlier)
    *_, bottom, top = source.GetDataInformation().GetBounds()
    if bottom == top:
        view.InteractionMode = "2D"
    view.ResetCamera(True)
    simple.Render(view)


if __name__ == "__main__":
    show(os.environ["QUADROM_OPEN"], os.environ["QUADROM_READER"])
