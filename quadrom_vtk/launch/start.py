"""Finding ParaView, and starting it with the plugin loaded."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.filters.command import VARIABLE
from quadrom_vtk.launch.plugin import MEND, own_command, plugin_folder

_READERS = {
    ".qrom": "QuadROMModelReader",
    ".h5": "QuadROMStudyReader",
    ".hdf5": "QuadROMStudyReader",
    ".xdmf": "QuadROMFEniCSReader",
    ".bp": "QuadROMFEniCSReader",
    ".xmf": "QuadROMFEniCSReader",
}


def find_paraview(named: str | None = None) -> Path:
    """The program: as named, on PATH, or the newest in a usual place."""
    if named:
        inside = ("bin/paraview", "Contents/MacOS/paraview", "paraview")
        for candidate in (named, *(str(Path(named, part).absolute()) for part in inside)):
            if found := shutil.which(candidate):
                return Path(found).absolute()
        raise QuadROMError(f"{named}: is not a program. Give ParaView's program or its folder.")
    if found := shutil.which("paraview"):
        return Path(found).absolute()
    places = [
        (Path.home(), "[Pp]ara[Vv]iew*/bin/paraview"),
        (Path("/opt"), "[Pp]ara[Vv]iew*/bin/paraview"),
        (Path("/Applications"), "ParaView*.app/Contents/MacOS/paraview"),
        (Path(os.environ.get("PROGRAMFILES", Path.home())), "ParaView*/bin/paraview.exe"),
    ]
    for folder, pattern in places:
        if programs := list(folder.glob(pattern)):
            return max(programs, key=lambda path: [int(n) for n in re.findall(r"\d+", str(path))])
    raise QuadROMError(
        "ParaView was not found. Install ParaView 5.11 or later, or name it with --paraview."
    )


def environment(program: Path) -> dict[str, str]:
    """The variables with which `program` loads the plugin and finds this ``quadrom``."""
    variables = dict(os.environ)
    # ParaView takes its libraries from the first Python on PATH, which must not be a venv's.
    firsts = {"PATH": program.parent, "PYTHONPATH": MEND, "PV_PLUGIN_PATH": plugin_folder()}
    for name, folder in firsts.items():
        variables[name] = os.pathsep.join(filter(None, [str(folder), variables.get(name)]))
    if command := own_command():
        variables.setdefault(VARIABLE, command)
    return variables


def start(file: PathLike | None = None, named: str | None = None) -> int:
    """Run ParaView on a file until it is closed, and return its exit status."""
    program = find_paraview(named)
    variables, words = environment(program), [str(program)]
    if file is not None:
        path = Path(file).absolute()
        if not path.exists():
            raise QuadROMError(f"{file}: no such file. Check the path.")
        suffix = path.suffix.lower()
        if suffix == ".qrom":
            from quadrom_vtk.rom.file.archive import read_model

            read_model(path)  # A bad model is refused here, and not in an empty window.
        if suffix in _READERS:
            # ParaView's own readers claim some of these suffixes, so a script picks ours.
            variables |= {"QUADROM_OPEN": str(path), "QUADROM_READER": _READERS[suffix]}
            words.append(f"--script={Path(__file__).with_name('open_file.py')}")
        else:
            words.append(str(path))
    if _needs_display(program):
        raise QuadROMError(
            "There is no display for ParaView's window. Run this on a desktop, or take the "
            "plugin to one with --export DIR."
        )
    return subprocess.run(words, env=variables, check=False).returncode


def _needs_display(program: Path) -> bool:
    displays = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    return sys.platform == "linux" and program.name == "paraview" and not displays
