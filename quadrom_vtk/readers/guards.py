"""What the readers of untrusted files share: limits, file references and one kind of failure."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from quadrom_vtk.errors import QuadROMError

MAX_NESTING = 64
MAX_EXPANSION = 1100  # values' bytes for each stored byte; deflate cannot exceed 1032

_FAULTS = (OSError, ValueError, TypeError, LookupError, RuntimeError, OverflowError, re.error)
_REMOTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:/|//")


def damaged(where: object, cause: object) -> QuadROMError:
    """The error for a file that is not what its format says."""
    return QuadROMError(
        f"{where}: cannot be read ({cause}). If the solver is still writing it, wait; "
        "otherwise write or copy it again."
    )


@contextlib.contextmanager
def reading(where: object) -> Iterator[None]:
    """Turn what numpy, h5py and the system raise on a damaged file into our own error."""
    try:
        # Values that are not finite are reported where they matter, with the run's name.
        with np.errstate(all="ignore"):
            yield
    except QuadROMError:
        raise
    except MemoryError as error:
        raise QuadROMError(
            f"{where}: needs more memory than is free. Ask for fewer fields, or check the file."
        ) from error
    except _FAULTS as error:
        raise damaged(where, error) from error


def referenced(owner: Path, reference: str) -> Path:
    """The local path that the file `owner` means by `reference`. It need not exist."""
    name = reference.strip().replace("\\", "/")
    if _REMOTE.match(name):
        raise QuadROMError(
            f"{owner}: refers to {reference.strip()}, and nothing is fetched from a URL or a "
            "network address. Copy that file beside it and refer to it by name."
        )
    return owner.parent / name


def require_file(owner: Path, path: Path) -> Path:
    """`path`, if it is an ordinary file: a pipe or a device could be read for ever."""
    with reading(owner):
        if path.is_file():
            return path
        cause = "is not an ordinary file" if path.exists() else "is missing"
        twin = owner.with_suffix(path.suffix)
        renamed = twin != owner and twin.is_file()
    remedy = (
        f"If it was renamed to {twin.name}, give it its old name back."
        if renamed
        else "Keep the files together, under the names that they were written with."
    )
    raise QuadROMError(f"{owner}: needs {path}, which {cause}. {remedy}")
