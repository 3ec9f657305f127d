"""Run by ParaView at start-up, to show the file that ``quadrom paraview`` was given."""

import os
from pathlib import Path


def show(path: str, reader: str) -> None:
    from paraview import simple
    from quadrom_panels.display import present
    from quadrom_panels.proxies import source_name

    # The plugin makes a source for this very model, whose sliders have its parameters' names.
    own = source_name(Path(path))
    if reader == "QuadROMModelReader" and hasattr(simple, own):
        source = getattr(simple, own)(registrationName=Path(path).name)
    else:
        source = getattr(simple, reader)(FileName=path, registrationName=Path(path).name)
    present(source.SMProxy)
    if reader == "QuadROMModelReader":
        from paraview.modules.vtkRemotingServerManager import vtkSMSettings
        from paraview.modules.vtkRemotingSettings import vtkPVGeneralSettings

        general, kept = vtkPVGeneralSettings.GetInstance(), vtkSMSettings.GetInstance()
        earlier = int(general.GetAutoApply())
        general.SetAutoApply(True)
        # The window writes the change among the user's settings, where it must not stay.
        kept.SetSetting(".settings.GeneralSettings.AutoApply", earlier)


if __name__ == "__main__":
    show(os.environ["QUADROM_OPEN"], os.environ["QUADROM_READER"])
