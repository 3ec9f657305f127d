"""The QuadROM plugin for ParaView. Load this file in Tools > Manage Plugins."""

import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_HERE = Path(__file__).resolve().parent


def _expose(name: str, *folders: Path) -> None:
    """Import one package by its folder. A whole environment would shadow ParaView's own VTK."""
    if name in sys.modules:
        return
    for folder in folders:
        if folder.name == name and (folder / "__init__.py").is_file():
            spec = spec_from_file_location(name, folder / "__init__.py")
            sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
            return
    raise ImportError(
        f"{_HERE}: the folder {name} is missing. Keep the plugin's files together, "
        "or write them again with 'quadrom paraview --export DIR'."
    )


# The package is beside an exported plugin, above a clone's, and around an installed one.
_expose("quadrom_vtk", _HERE / "quadrom_vtk", _HERE.parent / "quadrom_vtk", _HERE.parent)
_expose("quadrom_panels", _HERE / "quadrom_panels")

paraview_plugin_name = "QuadROM"
paraview_plugin_version = import_module("quadrom_vtk").__version__

globals().update(import_module("quadrom_panels.proxies").declare(__name__, _HERE / "models"))
