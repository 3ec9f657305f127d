"""A study's contents -> file, one snapshot at a time."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, check_output, replacing
from quadrom_vtk.study.contents import StudyContents
from quadrom_vtk.study.file import hdf5, schema
from quadrom_vtk.study.file.store import block_checksums, block_count
from quadrom_vtk.study.store import Key
from quadrom_vtk.threads import LARGE, ahead

_OTHER_KINDS = re.compile(r"\.(qrom|p?vt[iprsu]|vt[km]|pvd|xd?mf|foam|[ct]sv|xlsx|np[yz])")


def check_study_name(path: PathLike) -> None:
    """Refuse a name under which no program would expect a study."""
    if _OTHER_KINDS.fullmatch(suffix := Path(path).suffix.lower()):
        raise QuadROMError(
            f"{path}: a study is not a {suffix} file. End the name in .h5. "
            "For files that ParaView opens, use `quadrom export`."
        )


def save_study(
    study: StudyContents, path: PathLike, advance: Callable[[], object] = lambda: None
) -> None:
    """Write the file, whole or not at all. `advance` is called after each array of a snapshot."""
    count, shapes = len(study._rows), study._store.shapes
    if not count:
        raise QuadROMError(f"{path}: the study has no snapshots. Choose at least one run.")
    check_output(path, [study._store.path])
    check_study_name(path)
    keys = sorted(shapes, key=lambda key: not _is_plain(key))
    small = _small_arrays(study, keys)
    layout = {name: (array.shape, array.dtype.str) for name, array in small.items()}
    layout["checksum"] = ((1,), "<u4")
    totals = iter(small["own_counts"].sum(axis=0).tolist())
    for index, key in enumerate(keys):
        shape = (next(totals), *shapes[key][1:]) if key.own else (count, *shapes[key])
        layout[f"field_{index}_checksums"] = ((count, block_count(shapes[key][0])), "<u4")
        layout[f"field_{index}"] = (shape, "<f8")
    with replacing(path) as temporary, temporary.open("w+b") as file:
        extents = hdf5.lay_out(file, layout)
        for name, array in small.items():
            extents[name].write(file, array)
        fields = [extents[f"field_{index}"] for index in range(len(keys))]
        for index, key in enumerate(keys):
            file.seek(fields[index].offset)
            checksums = _write_field(file, study, key, advance)
            extents[f"field_{index}_checksums"].write(file, checksums)
        extents["checksum"].write(file, [hdf5.checksum(file, [*fields, extents["checksum"]])])


def _write_field(
    file: BinaryIO, study: StudyContents, key: Key, advance: Callable[[], object]
) -> NDArray[np.uint32]:
    store, rows = study._store, study._rows
    checksums = np.empty((len(rows), block_count(store.shapes[key][0])), np.uint32)

    def read(row: int) -> FloatArray:
        values = np.ascontiguousarray(store.read(key, rows[row : row + 1], slice(None))[0], "<f8")
        checksums[row] = zlib_ng.crc32(values.data) if key.own else block_checksums(values)
        return values

    large = math.prod(store.shapes[key]) > LARGE
    for values in (ahead if large else map)(read, range(len(rows))):
        file.write(values.data)
        advance()
    return checksums


def _is_plain(key: Key) -> bool:
    return bool(key.field) and key == Key(key.field)


def _small_arrays(study: StudyContents, keys: list[Key]) -> dict[str, NDArray[Any]]:
    mesh, fields = study.geometry, [key.field for key in keys if _is_plain(key)]
    counts = [[study._store.count(key, row) for key in keys if key.own] for row in study._rows]
    header = {
        "parameters": list(study.parameters),
        "results": [(name, study.result_sources.get(name)) for name in study.results],
        "fields": fields,
        "located": keys[len(fields) :],
        "solved_at": {name: at for name, at in study.solved_at.items() if name in fields},
        "reference": study.reference,
        "patches": mesh.patches.names,
        "names": study.names,
        "time_parameter": study.time_parameter,
        "region": study.region,
        "skipped": study.skipped,
        "origins": [study._origins[row] for row in study._rows] if study._origins else [],
    }
    return {
        "header": np.frombuffer(json.dumps(header).encode("ascii"), np.uint8),
        "parameters": np.column_stack(list(study.parameters.values())).astype("<f8"),
        "results": np.array(list(study.results.values()), "<f8")
        .reshape(-1, len(study.runs))
        .T.copy(),
        "runs": study.runs.astype("<i8"),
        "own_counts": np.array(counts, "<i8"),
        **{f"mesh_{name}": getattr(mesh, name) for name in schema.MESH},
        **{f"patch_{name}": getattr(mesh.patches, name) for name in schema.PATCHES},
    }
