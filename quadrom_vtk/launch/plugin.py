"""Where the plugin is, and a copy of it that stands alone."""

from __future__ import annotations

import os
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, replacing
from quadrom_vtk.filters.command import RECORD

PACKAGE = Path(__file__).resolve().parent.parent
MEND = PACKAGE / "launch" / "debian12"

# What runs inside ParaView: these folders, and the package's top-level modules.
_PORTABLE = ("api", "filters", "geometry", "rom", "transfer")
_README = """\
The QuadROM plugin for ParaView 5.11 and later. Keep these files together.

In ParaView, choose Tools > Manage Plugins > Load New, and pick QuadROM.py.
Then open a .qrom file, or use the QuadROM category of the Sources and Filters menus.
Each model in the folder "models" has entries of its own there, with its parameters' names.

Debian 12's ParaView loads Python plugins only when it is started like this, from this folder:

    PYTHONPATH="$PWD/debian12" paraview

Training, and reading studies and FEniCS files, also need the quadrom command to be installed.
"""


def plugin_folder() -> Path:
    """The folder of QuadROM.py: inside an installed package, or beside a clone's."""
    inside = PACKAGE / "paraview_plugin"
    return inside if inside.is_dir() else PACKAGE.parent / "paraview_plugin"


def own_command() -> str | None:
    """The path of this installation's ``quadrom``."""
    if Path(sys.argv[0]).stem == "quadrom" and (running := shutil.which(sys.argv[0])):
        return str(Path(running).absolute())
    schemes = sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")
    folders = os.pathsep.join(sysconfig.get_path("scripts", scheme) for scheme in schemes)
    return shutil.which("quadrom", path=folders)


def export(destination: PathLike, model: PathLike | None = None) -> Path:
    """Write the plugin, with a model if one is given, and return the file to load."""
    folder = Path(destination)
    _check_destination(folder)
    contents = {name: source.read_bytes() for name, source in _sources()}
    if model is not None:
        from quadrom_vtk.rom.file.archive import read_model

        read_model(model)
        copy = Path("models", Path(model).with_suffix(".qrom").name)
        if not ((folder / copy).exists() and (folder / copy).samefile(model)):
            contents[copy] = Path(model).read_bytes()
    contents[Path("README.txt")] = _README.encode()
    if command := own_command():
        contents[Path(RECORD)] = os.fsencode(command)
    # The README marks the folder as ours, so that a write that is cut short can be repeated.
    # ParaView must not find the file to load before the rest is there.
    order = {Path("README.txt"): -1, Path("QuadROM.py"): 1}
    for name in sorted(contents, key=lambda name: order.get(name, 0)):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / name) as temporary:
            temporary.write_bytes(contents[name])
    return folder / "QuadROM.py"


def _sources() -> Iterator[tuple[Path, Path]]:
    """Each file's name in the copy, and where it is now."""
    plugin = plugin_folder()
    yield from ((path.relative_to(plugin), path) for path in plugin.rglob("*.py"))
    yield from ((path.relative_to(MEND.parent), path) for path in MEND.glob("*.py"))
    for pattern in ("*.py", *(f"{name}/**/*.py" for name in _PORTABLE)):
        yield from ((path.relative_to(PACKAGE.parent), path) for path in PACKAGE.glob(pattern))


def _check_destination(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise QuadROMError(f"{folder}: is a file. Give a folder to write the plugin in.")
    readme = folder / "README.txt"
    exported = readme.is_file() and readme.read_bytes().startswith(_README[:18].encode())
    for name in () if exported else ("README.txt", "QuadROM.py", "quadrom_panels", PACKAGE.name):
        if (folder / name).exists():
            raise QuadROMError(
                f"{folder}: has a {name} that is not an exported plugin's. Choose another folder."
            )
