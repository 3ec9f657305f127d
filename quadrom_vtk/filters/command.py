"""Starting the installed ``quadrom`` from inside ParaView, whose Python lacks h5py and torch."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError

VARIABLE = "QUADROM_COMMAND"
RECORD = "quadrom-command.txt"

_PACKAGE = Path(__file__).resolve().parent.parent


def find_command() -> str:
    """The path of ``quadrom``: as set, as recorded on export, beside this package, or on PATH."""
    if named := os.environ.get(VARIABLE):
        if found := shutil.which(named):
            return found
        raise QuadROMError(f"{VARIABLE} is {named!r}, which is not a program. Correct or unset it.")
    for candidate in _candidates():
        if found := shutil.which(candidate):
            return found
    raise QuadROMError(
        "This needs the quadrom command, which was not found. Install quadrom-vtk, then start "
        f"ParaView with 'quadrom paraview' or set {VARIABLE} to the command's path."
    )


def _candidates() -> Iterator[str]:
    record = _PACKAGE.parent / RECORD
    if record.is_file():
        yield os.fsdecode(record.read_bytes()).strip()
    environments = [_PACKAGE.parent / ".venv"]
    if _PACKAGE.parent.name in ("site-packages", "dist-packages"):
        environments = list(_PACKAGE.parents[1:4])
    for environment in environments:
        yield from (str(environment / scripts / "quadrom") for scripts in ("bin", "Scripts"))
    yield "quadrom"


def child_environment() -> dict[str, str]:
    """This process's environment, less what would make another Python load ParaView's parts."""
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    for name in ("PYTHONHOME", "PYTHONPATH"):
        environment.pop(name, None)
    for name in {"LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"} & environment.keys():
        folders = filter(None, environment.pop(name).split(os.pathsep))
        if kept := [folder for folder in folders if not _is_paraviews(Path(folder))]:
            environment[name] = os.pathsep.join(kept)
    return environment


def _is_paraviews(folder: Path) -> bool:
    return any(any(place.glob("libvtkRemotingCore*")) for place in (folder, folder.parent))


def start(words: Sequence[str], variables: dict[str, str], **streams: Any) -> subprocess.Popen[Any]:
    """Start ``quadrom`` with `words`, extra environment `variables` and Popen's `streams`."""
    command = find_command()
    try:
        return subprocess.Popen(
            [command, *words],
            env={**child_environment(), **variables},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            **streams,
        )
    except OSError as error:
        raise QuadROMError(
            f"{command}: could not be started ({error.strerror}). Install quadrom-vtk again."
        ) from None


def last_words(log: Sequence[str], status: int) -> str:
    """Why a child failed, from what it printed."""
    prefix = "quadrom: error: "
    for number, line in enumerate(log):
        if line.startswith(prefix):
            return " ".join(log[number:]).removeprefix(prefix)
    return f"quadrom ended with status {status}. {log[-1] if log else ''}".strip()
