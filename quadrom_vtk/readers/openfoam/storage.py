"""A case file's bytes, plain or gzipped.

Only regular files are opened, as a pipe could be read for ever, and unpacking has a limit.
"""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import damaged

GZIP_SLACK = 32 * 2**20
GZIP_RATIO = 100


def find_file(path: Path) -> Path | None:
    """`path` or its gzipped twin, in OpenFOAM's order of preference. Regular files only."""
    try:
        if path.is_file():
            return path
        packed = path.parent / f"{path.name}.gz"
        return packed if packed.is_file() else None
    except OSError:
        return None


def read_bytes(path: Path, allowance: int = 0) -> bytes:
    """The unpacked content. `allowance` is a size that is plausible however well it packs."""
    try:
        if path.suffix != ".gz":
            with path.open("rb", buffering=0) as file:
                return file.readall()
        chunks, size = [], 0
        with path.open("rb") as packed, gzip.open(packed) as stream:
            while chunk := stream.read(2**20):
                chunks.append(chunk)
                size += len(chunk)
                if size > GZIP_SLACK + allowance + GZIP_RATIO * packed.tell():
                    raise QuadROMError(
                        f"{path}: unpacks to over {GZIP_RATIO} times its size, far more than "
                        "its case needs. If you trust the file, unpack it with gunzip."
                    )
        return b"".join(chunks)
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, getattr(error, "strerror", None) or str(error)) from error


def read_start(path: Path, size: int = 2**16) -> bytes:
    """Enough of the content to hold the header; nothing if the file cannot be opened."""
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as stream:
            return stream.read(size)
    except (OSError, EOFError, zlib.error):
        return b""
