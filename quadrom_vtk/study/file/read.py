"""File -> a study's contents. The snapshots stay in the file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.schema import Inconsistent, checked, expect
from quadrom_vtk.study.contents import StudyContents
from quadrom_vtk.study.file import hdf5, schema
from quadrom_vtk.study.file.hdf5 import Extent
from quadrom_vtk.study.file.store import FileStore, block_count
from quadrom_vtk.study.file.upgrades import Arrays, upgrade
from quadrom_vtk.study.store import OWN_MESH, POINTS, RAGGED, Key, Shapes

_MISFIT = "its arrays do not match its header"


def read_contents(path: Path) -> StudyContents:
    """What a study file of any version holds, checked."""
    try:
        with path.open("rb") as file:
            return _read(file, path)
    except Inconsistent as error:
        raise hdf5.altered(path, str(error)) from None
    except QuadROMError:
        raise
    except OSError as error:
        raise QuadROMError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except (LookupError, AttributeError, TypeError, ValueError, RecursionError):
        raise hdf5.altered(path, _MISFIT) from None


def _read(file: BinaryIO, path: Path) -> StudyContents:
    version = hdf5.format_version(file, path)
    extents = hdf5.locate(file, path, schema.array_names(version))
    seal = extents["checksum"]
    large = {name: at for name, at in extents.items() if name.removeprefix("field_").isdigit()}
    value = hdf5.checksum(file, [*large.values(), seal])
    expect(
        seal.read(file).tolist() == [value], "its mesh, parameters or header fail their checksum"
    )
    arrays = {name: extent.read(file) for name, extent in extents.items() if name not in large}
    header = json.loads(arrays["header"].tobytes())
    upgrade(version, header, arrays)
    header = checked(schema.HEADER, header)
    _check_sizes(header, arrays)

    mesh, names = _mesh(header, arrays, str(path)), header["names"]
    keys = [*map(Key, header["fields"]), *(Key(*row) for row in header["located"])]
    expect(len(set(keys)) == len(keys), "a field is listed twice")
    starts = _starts(arrays["own_counts"], [key for key in keys if key.own], len(names))
    fields = {
        key: _field(
            large, arrays, f"field_{index}", len(names), mesh.count(key.at), starts.get(key)
        )
        for index, key in enumerate(keys)
    }
    store = FileStore(path, fields, (seal, value), names, starts)
    _check_shapes(store.shapes)
    values = np.array(arrays["parameters"].T, np.float64, order="C")
    return StudyContents(
        mesh,
        dict(zip(header["parameters"], values, strict=True)),
        names,
        arrays["runs"],
        store,
        np.arange(len(names)),
        header["time_parameter"],
        header["region"],
        header["skipped"],
        list(header["origins"]),
        header["solved_at"],
        header["reference"],
        dict(zip(dict(header["results"]), np.array(arrays["results"].T, np.float64), strict=True)),
        {name: source for name, source in header["results"] if source is not None},
    )


def _check_sizes(header: Mapping[str, Any], arrays: Arrays) -> None:
    parameters, count = header["parameters"], len(header["names"])
    values, runs = arrays["parameters"], arrays["runs"]
    expect(count and parameters and header["fields"], "its header lists nothing")
    expect(len(set(parameters)) == len(parameters), "a parameter is listed twice")
    expect(values.shape == (count, len(parameters)) and np.isfinite(values).all(), _MISFIT)
    results = arrays["results"]
    expect(results.shape == (count, len(header["results"])) and np.isfinite(results).all(), _MISFIT)
    expect(runs.shape == (count,) and runs.dtype.kind == "i", _MISFIT)
    expect(header["time_parameter"] in (None, *parameters), _MISFIT)
    expect(len(header["origins"]) in (0, count), _MISFIT)


def _mesh(header: Mapping[str, Any], arrays: Arrays, where: str) -> Mesh:
    mesh = Mesh.from_arrays({name: arrays[f"mesh_{name}"] for name in schema.MESH}, where)
    faces = {name: arrays[f"patch_{name}"] for name in schema.PATCHES}
    return mesh.with_patches(header["patches"], faces, where)


def _starts(counts: IntArray, keys: list[Key], rows: int) -> dict[Key, IntArray]:
    expect(counts.shape == (rows, len(keys)) and counts.dtype.kind == "i", _MISFIT)
    expect((counts > 0).all(), _MISFIT)
    return dict(zip(keys, np.pad(counts.cumsum(axis=0), ((1, 0), (0, 0))).T, strict=True))


def _field(
    large: Mapping[str, Extent],
    arrays: Arrays,
    name: str,
    rows: int,
    size: int,
    starts: IntArray | None,
) -> tuple[Extent, IntArray]:
    values, checksums = large[name], arrays[f"{name}_checksums"]
    leading, size = ((rows, size), size) if starts is None else ((starts[-1],), RAGGED)
    expect(leading in (values.shape, values.shape[:-1]) and all(values.shape), _MISFIT)
    expect(values.dtype == "<f8" and checksums.shape == (rows, block_count(size)), _MISFIT)
    return values, checksums


def _check_shapes(shapes: Shapes) -> None:
    """A field has as many components everywhere, and is on all the runs' own meshes or none."""
    for key, shape in shapes.items():
        components = (
            {POINTS: (3,), OWN_MESH: ()}[key] if not key.field else shapes[Key(key.field)][1:]
        )
        expect(shape[1:] == components and key._replace(own=False) in shapes, _MISFIT)
        expect((key._replace(own=True) in shapes) == (OWN_MESH in shapes), _MISFIT)
