"""Writing files so that a kill or a full disk loses nothing."""

from __future__ import annotations

import contextlib
import glob
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from quadrom_vtk.errors import QuadROMError

PathLike = str | os.PathLike[str]


def as_path(value: PathLike, role: str) -> Path:
    """The path that an argument gives. `role` ends the sentence "Give the path of"."""
    if not isinstance(value, str | os.PathLike):
        raise QuadROMError(f"Give the path of {role}, not {type(value).__name__}.")
    return Path(value)


def check_output(output: PathLike, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Refuse, before any work is done, an output that cannot be written or is also an input."""
    path = Path(output)
    with writing(path):
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise QuadROMError(f"{path}: is {kind}. Give the name of a file to write.")
        if not path.parent.is_dir():
            raise QuadROMError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if path.exists() and any(_same_file(path, source) for source in inputs):
            raise QuadROMError(f"{path}: is also an input. Choose another output name.")
    return path


def check_plot(output: PathLike | None) -> None:
    """`check_output` for a chart, if one is asked for."""
    if output is not None and check_output(output).suffix.lower() != ".png":
        raise QuadROMError(f"{output}: has the wrong ending. Give .png.")


@contextlib.contextmanager
def replacing(output: PathLike) -> Iterator[Path]:
    """Yield a temporary path beside `output`, which takes its name once the block succeeds.

    Whatever a killed attempt at the same output left behind is removed first.
    """
    path = check_output(output)
    for litter in path.parent.glob(f"{glob.escape(hidden_beside(path, '').name)}*.partial"):
        _remove(litter)
    with staged(path, path) as temporary:
        yield temporary
        flush(temporary)


@contextlib.contextmanager
def staged(path: Path, goal: Path) -> Iterator[Path]:
    """`replacing` without its checks or its wait for the disk, in work towards the file `goal`."""
    temporary = hidden_beside(path, f"{os.urandom(4).hex()}.partial")
    try:
        with writing(goal):
            yield temporary
            temporary.replace(path)
    finally:
        _remove(temporary)


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors, in work towards `path`, into our own."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise QuadROMError(
            f"{path}: could not be written ({cause}). Any earlier file is unchanged. "
            "Check the free space and the folder's permissions."
        ) from error


def hidden_beside(path: Path, ending: str) -> Path:
    """A name for work towards `path`: its own, and short enough for any file system."""
    return path.with_name(f".{path.name[:40]}.{zlib.crc32(os.fsencode(path.name)):08x}.{ending}")


def flush(path: Path) -> None:
    """Wait until the file is on the disk. A network disk may only now say that it is full."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _same_file(path: Path, other: PathLike | None) -> bool:
    try:
        return other is not None and path.samefile(other)
    except (OSError, ValueError):
        return False


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
