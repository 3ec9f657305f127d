"""Having one user's ParaView load the plugin at every start, as its Auto Load box does."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
from html import escape
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import replacing
from quadrom_vtk.launch.plugin import plugin_folder

_ASK = """
import inspect, json, site
from paraview import servermanager
version = servermanager.vtkSMProxyManager.GetParaViewSourceVersion().split()[-1]
from pathlib import Path
import paraview.detail
loader = Path(paraview.detail.__file__).with_name("pythonalgorithm.py")
old = loader.is_file() and "import getargspec" in loader.read_text()
broken = old and "getfullargspec" not in loader.read_text() and not hasattr(inspect, "getargspec")
print("QuadROM", json.dumps({"version": version, "site": site.USER_SITE, "broken": broken}))
"""
# Python runs such a line at every start. It changes nothing outside ParaView's own programs.
_MEND = (
    "import os; os.path.basename(os.path.realpath('/proc/self/exe')).startswith(('paraview', 'pv'))"
    " and setattr(__import__('inspect'), 'getargspec', __import__('inspect').getfullargspec)\n"
)
_MEND_FILE = "quadrom-paraview.pth"
_SECTION = "[PluginsList]"
_ENTRY = re.compile(r' *<Plugin name=\\"QuadROM\\".*?/>(\\n)?')


def install(program: Path) -> list[Path]:
    """Returns the files that it has changed."""
    facts = _facts(program)
    plugin = escape(str(plugin_folder() / "QuadROM.py")).encode("ascii", "xmlcharrefreplace")
    entry = f'  <Plugin name="QuadROM" filename="{plugin.decode()}" auto_load="1" />'
    entry = entry.replace("\\", "\\\\").replace('"', '\\"') + "\\n"
    settings, key = _settings(facts), _key(program)
    lines = _lines(settings)
    if _SECTION not in lines:
        lines += ["", _SECTION]
    if not any(line.startswith(key) for line in lines):
        lines.insert(lines.index(_SECTION) + 1, key)
    for number, line in enumerate(lines):
        if line.startswith(key):
            head, end, tail = _ENTRY.sub("", line).rpartition("</Plugins>")
            if not end:
                head, tail = key + '"<Plugins>\\n', '"'
            lines[number] = f"{head}{entry}</Plugins>{tail}"
    written = {settings: "\n".join(lines) + "\n"}
    if facts["broken"]:
        written = {Path(facts["site"], _MEND_FILE): _MEND, **written}
    for path, text in written.items():
        _write(path, text)
    return list(written)


def uninstall(program: Path) -> list[Path]:
    """Returns the files that it has changed or removed."""
    facts, changed = _facts(program), []
    settings, mend = _settings(facts), Path(facts["site"], _MEND_FILE)
    lines = _lines(settings)
    kept = [_ENTRY.sub("", line) if line.startswith(_key(program)) else line for line in lines]
    if kept != lines:
        _write(settings, "\n".join(kept) + "\n")
        changed.append(settings)
    if mend.is_file():
        mend.unlink()
        changed.append(mend)
    return changed


def _facts(program: Path) -> dict[str, Any]:
    """ParaView's version, its Python's folder for this user, and whether it needs the mend."""
    folders = os.pathsep.join(map(str, [program.parent, program.resolve().parents[1] / "bin"]))
    if (pvpython := shutil.which("pvpython", path=folders)) is None:
        raise QuadROMError(
            f"{program}: has no pvpython beside it, and the plugin needs ParaView's Python. "
            "Install that: on Debian, python3-paraview."
        )
    variables = {**os.environ, "PATH": os.pathsep.join([folders, os.environ.get("PATH", "")])}
    variables.pop("PYTHONPATH", None)
    words = [pvpython, "--disable-registry", "-c", _ASK]
    answer = subprocess.run(words, env=variables, capture_output=True, text=True, check=False)
    if found := re.search(r"^QuadROM (.*)", answer.stdout, re.MULTILINE):
        return dict(json.loads(found[1]))
    last = answer.stderr.strip().rpartition("\n")[2]
    raise QuadROMError(f"{pvpython}: did not run ({last}). Name another with --paraview.")


def _settings(facts: dict[str, Any]) -> Path:
    variable = "APPDATA" if sys.platform == "win32" else "XDG_CONFIG_HOME"
    folder = Path(os.environ.get(variable) or Path.home() / ".config")
    shared = int(facts["version"].partition(".")[0]) >= 6  # by all versions from then on
    return folder / "ParaView" / f"ParaView{'' if shared else facts['version']}.ini"


def _key(program: Path) -> str:
    """As Qt writes it. In Kitware's Linux builds, the program starts another one."""
    real = program.resolve().with_name("paraview-real")
    name = f"Local:{(real if real.is_file() else program.resolve()).as_posix()}"

    def escaped(sign: re.Match[str]) -> str:
        code = ord(sign[0])
        return "\\" if sign[0] == "/" else f"%{code:02X}" if code < 256 else f"%U{code:04X}"

    return re.sub(r"[^A-Za-z0-9_.-]", escaped, name) + "="


def _lines(path: Path) -> list[str]:
    """Latin-1 keeps every byte, whichever encoding Qt has used."""
    return path.read_text("latin-1").rstrip("\n").split("\n") if path.is_file() else []


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_text(text, "latin-1")
