"""Putting files into a case's time folders, with nothing lost and nothing half-written."""

from __future__ import annotations

import contextlib
import filecmp
import gzip
import itertools
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import replacing
from quadrom_vtk.readers.openfoam.names import file_class, is_litter


@dataclass(frozen=True)
class FieldFile:
    """What to write into a time folder. One that is new starts as a copy of `source`."""

    folder: Path
    source: Path
    relative: Path
    content: bytes

    @property
    def path(self) -> Path:
        """Where the file ends up."""
        return self.folder / self.relative


def save(files: list[FieldFile]) -> None:
    """Write every file under a temporary name, and only then give them their own."""
    new_folders: dict[Path, Path] = {}
    with contextlib.ExitStack() as stack:
        for file in files:
            if file.folder.is_dir():
                _keep_copy(file.path)
                temporary = stack.enter_context(replacing(file.path))
            else:
                if file.folder not in new_folders:
                    new_folders[file.folder] = stack.enter_context(_new_folder(file))
                temporary = new_folders[file.folder] / file.relative
            packed = file.relative.suffix == ".gz"
            temporary.write_bytes(gzip.compress(file.content, 6) if packed else file.content)


def _keep_copy(path: Path) -> None:
    """Copy U to U.bak, or else U.2.bak and so on. OpenFOAM's tools pass over such names."""
    if not path.is_file():
        return
    for number in itertools.count(1):
        copy = path.with_name(f"{path.name}{f'.{number}' * (number > 1)}.bak")
        if not os.path.lexists(copy):
            with replacing(copy) as temporary:
                shutil.copyfile(path, temporary)
            return
        with contextlib.suppress(OSError):
            if filecmp.cmp(path, copy, shallow=False):
                return


@contextlib.contextmanager
def _new_folder(file: FieldFile) -> Iterator[Path]:
    temporary = file.folder.with_name(f".{file.folder.name}.{os.urandom(4).hex()}.partial")
    try:
        _copy_fields(file.source, temporary)
        yield temporary
        temporary.rename(file.folder)
    except OSError as error:
        raise QuadROMError(
            f"{file.folder}: could not be made ({error.strerror or error}). "
            "Check the free space and the folder's permissions."
        ) from error
    finally:
        shutil.rmtree(temporary, ignore_errors=True)


def _copy_fields(source: Path, target: Path) -> None:
    """All but what belongs to the old time alone: its clock, its mesh, its fluxes and past."""
    target.mkdir()
    for path in source.iterdir():
        if path.is_dir():
            if path.name not in ("uniform", "polyMesh"):
                _copy_fields(path, target / path.name)
        elif path.is_file() and not _is_left_behind(path):
            shutil.copyfile(path, target / path.name)


def _is_left_behind(path: Path) -> bool:
    name = path.name.removesuffix(".gz")
    if is_litter(name):
        return not name.endswith(".orig")
    return name.endswith("_0") or (file_class(path) or "").startswith("surface")
