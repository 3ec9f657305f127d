"""Writing files so that a kill or a full disk loses nothing."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from quadrom_vtk.errors import QuadROMError

PathLike = str | os.PathLike[str]


def check_output(output: PathLike, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Refuse, before any work is done, an output that cannot be written or is also an input."""
    path = Path(output)
    if path.is_dir():
        raise QuadROMError(f"{path}: is a folder. Give the name of a file to write.")
    if not path.parent.is_dir():
        raise QuadROMError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if path.exists():
        for source in inputs:
            if source is not None and Path(source).exists() and path.samefile(source):
                raise QuadROMError(f"{path}: is also an input. Choose another output name.")
    return path


@contextlib.contextmanager
def replacing(output: PathLike) -> Iterator[Path]:
    """Yield a temporary path beside `output`, which takes its name once the block succeeds."""
    path = check_output(output)
    temporary = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise QuadROMError(
            f"{path}: could not be written ({cause}). Any earlier file is unchanged. "
            "Check the free space and the folder's permissions."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink(missing_ok=True)
