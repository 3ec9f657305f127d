"""The .qrom file: a zip of JSON and .npy arrays, with a version and a checksum for each member."""

from __future__ import annotations

import hashlib
import io
import json
import math
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, replacing
from quadrom_vtk.rom.file.records import decode, encode
from quadrom_vtk.rom.file.schema import FORMAT, VERSION
from quadrom_vtk.rom.file.upgrades import upgrade
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.schema import expect

# Members are written uncompressed. Deflate, from a tool that repacked the zip, gains far less.
_MOST_EXPANSION = 100
_MANIFEST = "format.json"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, OSError,
    RuntimeError, AttributeError, OverflowError, SyntaxError, TokenError,
)  # fmt: skip


def write_model(model: ReducedModel, path: PathLike) -> None:
    """Write the file in the current version, whole or not at all."""
    tree, arrays = encode(model)
    description = json.dumps(tree, indent=1, allow_nan=False).encode()
    checksums = {"model.json": hashlib.sha256(description).hexdigest()}
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        # ZipInfo's fixed date makes equal models equal files.
        archive.writestr(zipfile.ZipInfo("model.json"), description)
        for name, array in arrays.items():
            array = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
            header = io.BytesIO()
            np.lib.format.write_array_header_1_0(
                header, np.lib.format.header_data_from_array_1_0(array)
            )
            digest = hashlib.sha256()
            with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                for piece in (header.getbuffer(), array.reshape(-1).view(np.uint8).data):
                    member.write(piece)
                    digest.update(piece)
            checksums[name] = digest.hexdigest()
        manifest = {"format": FORMAT, "version": VERSION, "sha256": checksums}
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest, indent=1))


def is_model_file(path: PathLike) -> bool:
    """Whether the file is named as a model or starts like one. It may still be damaged."""
    path = Path(path)
    return path.suffix.lower() == ".qrom" or (path.is_file() and _starts_as_model(_head(path)))


def read_model(path: PathLike) -> ReducedModel:
    """Read a .qrom file of any version. Nothing in it is run, and all of it is checked."""
    path = Path(path)
    head = _head(path)
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE:
        raise QuadROMError(f"{path}: {_why_not_a_zip(head)}") from None
    with archive:
        if _MANIFEST not in archive.namelist() and not _starts_as_model(head):
            raise QuadROMError(f"{path}: is a zip of another kind, not a model. Give a .qrom file.")
        try:
            declared = sum(member.file_size for member in archive.infolist())
            expect(declared <= _MOST_EXPANSION * path.stat().st_size, "it declares too much data")
            manifest = json.loads(_unpack(archive, _MANIFEST))
            kind, version = manifest["format"], manifest["version"]
            expect(type(version) is int and version >= 1, "its version is invalid")
            if kind == FORMAT and version <= VERSION:
                return _contents(archive, version, manifest["sha256"])
        except _DAMAGE as error:
            raise QuadROMError(
                f"{path}: the model file is altered or damaged ({error}). "
                "Restore it from a copy, or train it again."
            ) from None
    if kind != FORMAT:
        raise QuadROMError(f"{path}: is of another kind ({kind}), not a model. Give a .qrom file.")
    raise QuadROMError(
        f"{path}: has the newer format version {version}, and this quadrom-vtk reads up to "
        f"{VERSION}. Upgrade quadrom-vtk."
    )


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(40)
    except OSError as error:
        raise QuadROMError(
            f"{path}: cannot be opened ({error.strerror}). Give the path of a .qrom model."
        ) from None


def _starts_as_model(head: bytes) -> bool:
    return head.startswith(b"PK") and head.endswith(b"model.json")


def _why_not_a_zip(head: bytes) -> str:
    if head.startswith(b"\x89HDF"):
        return "is a study or another HDF5 file, not a model. Make a model with `quadrom train`."
    if b"PK".startswith(head[:2]):
        return "the model file is truncated. Copy it again, or train it again."
    return "is a file of another kind, not a model. Give a .qrom file made by `quadrom train`."


def _unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    known = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    expect(known, f"{name} has an unknown compression")
    with archive.open(member) as content:
        return content.read(member.file_size)


def _contents(archive: zipfile.ZipFile, version: int, checksums: dict[str, str]) -> ReducedModel:
    def checked(name: str) -> bytes:
        content = _unpack(archive, name)
        # Each member is used once, so that a description cannot multiply the file's size.
        expect(hashlib.sha256(content).hexdigest() == unused.pop(name), f"bad checksum of {name}")
        return content

    def read_array(name: str) -> NDArray[Any]:
        content = checked(name)
        header = io.BytesIO(content)
        expect(np.lib.format.read_magic(header) == (1, 0), f"bad header of {name}")
        shape, by_column, dtype = np.lib.format.read_array_header_1_0(header)
        expect(dtype.kind in "fiu" and not by_column, f"wrong type of {name}")
        size = math.prod(shape) * dtype.itemsize
        expect(size == len(content) - header.tell(), f"wrong size of {name}")
        return np.frombuffer(content, dtype, offset=header.tell()).reshape(shape)

    unused = dict(checksums)
    tree = json.loads(checked("model.json"))
    added = upgrade(version, tree)
    return decode(tree, lambda name: added.pop(name) if name in added else read_array(name))
