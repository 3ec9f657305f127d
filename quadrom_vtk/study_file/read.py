"""File -> study. The snapshots stay in the file."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.study import Study
from quadrom_vtk.study_file import hdf5
from quadrom_vtk.study_file.hdf5 import Extent
from quadrom_vtk.study_file.store import FileStore, block_count, replaced


def open_study(path: PathLike, fields: Sequence[str] | None = None) -> Study:
    """The study in a file, with all its fields or some."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            study = _read(file, path, hdf5.locate(file, path, _array_names()))
    except QuadROMError:
        raise
    except OSError as error:
        raise QuadROMError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except (KeyError, IndexError, TypeError, ValueError, RecursionError):
        raise hdf5.altered(path, "its arrays do not match its header") from None
    if fields is not None:
        shapes = study._store.shapes
        study._store.shapes = {name: shapes[study._known(name)] for name in fields}
    return study


def reopen(path: Path, seal: int, fields: tuple[str, ...], changes: dict[str, Any]) -> Study:
    """What a study in a file unpickles to, in a worker."""
    return dataclasses.replace(_open_once(path, seal, fields), **changes)


@functools.lru_cache(maxsize=1)
def _open_once(path: Path, seal: int, fields: tuple[str, ...]) -> Study:
    if not path.exists():
        raise QuadROMError(
            f"{path}: a worker cannot see this file. Keep the study on a file system that all "
            "the workers share, under the same path."
        )
    study = open_study(path, fields)
    if study._store.seal != seal:
        raise replaced(path)
    return study


def _array_names() -> Iterator[str]:
    yield from ("checksum", "header", "parameters", "runs")
    yield from (f"mesh_{part.name}" for part in dataclasses.fields(Mesh))
    for index in itertools.count():
        yield from (f"field_{index}", f"field_{index}_checksums")


def _read(file: BinaryIO, path: Path, extents: Mapping[str, Extent]) -> Study:
    seal = extents["checksum"]
    snapshots = [extent for name, extent in extents.items() if re.fullmatch(r"field_\d+", name)]
    value = hdf5.checksum(file, [*snapshots, seal])
    if seal.read(file).tolist() != [value]:
        raise hdf5.altered(path, "its mesh, parameters or header fail their checksum")
    header = json.loads(extents["header"].read(file).tobytes())
    mesh = Mesh.from_arrays(
        {name[5:]: part.read(file) for name, part in extents.items() if name[:5] == "mesh_"},
        str(path),
    )
    names, parameters = _texts(header["names"]), _texts(header["parameters"])
    values, runs = extents["parameters"].read(file), extents["runs"].read(file)
    origins = [(None if time is None else float(time), str(key)) for time, key in header["origins"]]
    _demand(values.shape == (len(names), len(parameters)) and np.isfinite(values).all())
    _demand(runs.shape == (len(names),) and runs.dtype.kind == "i")
    _demand(header["time_parameter"] in (None, *parameters) and len(origins) in (0, len(names)))
    _demand(all(len(set(keys)) == len(keys) for keys in (parameters, _texts(header["fields"]))))
    fields = {
        name: _field(file, extents, index, (len(names), len(mesh.points)))
        for index, name in enumerate(_texts(header["fields"]))
    }
    return Study(
        mesh,
        dict(zip(parameters, np.array(values.T, np.float64, order="C"), strict=True)),
        names,
        runs,
        FileStore(path, fields, (seal, value), names),
        np.arange(len(names)),
        header["time_parameter"],
        None if header["region"] is None else str(header["region"]),
        {name: str(cause) for name, cause in dict(header["skipped"]).items()},
        origins,
    )


def _field(
    file: BinaryIO, extents: Mapping[str, Extent], index: int, size: tuple[int, int]
) -> tuple[Extent, IntArray]:
    values, checksums = extents[f"field_{index}"], extents[f"field_{index}_checksums"]
    _demand(values.shape[:2] == size and len(values.shape) <= 3 and all(values.shape))
    _demand(values.dtype == "<f8" and checksums.shape == (size[0], block_count(size[1])))
    return values, checksums.read(file)


def _texts(items: Any) -> tuple[str, ...]:
    _demand(isinstance(items, list) and items and all(isinstance(item, str) for item in items))
    return tuple(items)


def _demand(condition: object) -> None:
    if not condition:
        raise ValueError
