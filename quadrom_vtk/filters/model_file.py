"""A model that follows its file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel


def stamp(path: PathLike) -> tuple[object, ...]:
    """A value that changes when the file is rewritten, replaced or removed."""
    try:
        status = Path(path).stat()
    except OSError:
        return (os.fspath(path),)
    return os.fspath(path), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class ModelFile:
    """Loads a model once, and again when its file changes."""

    def __init__(self) -> None:
        self._loaded: tuple[object, ReducedModel] | None = None

    def get(self, source: ReducedModel | PathLike | None) -> ReducedModel:
        """The model itself, or the one in the file."""
        if source is None or source == "":
            raise QuadROMError("No model is chosen. Set the model file to a .qrom file.")
        if not isinstance(source, str | os.PathLike):
            return source
        current = stamp(source)
        if self._loaded is None or self._loaded[0] != current:
            from quadrom_vtk.rom.file.archive import read_model

            self._loaded = current, read_model(source)
        return self._loaded[1]
