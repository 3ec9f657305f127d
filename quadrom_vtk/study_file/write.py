"""Study -> file, one snapshot at a time."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, check_output, replacing
from quadrom_vtk.study import Study
from quadrom_vtk.study_file import hdf5
from quadrom_vtk.study_file.store import block_checksums, block_count

_OTHER_KINDS = re.compile(r"\.(qrom|p?vt[iprsu]|vt[km]|pvd|xd?mf|foam|[ct]sv|xlsx|np[yz])")


def check_study_name(path: PathLike) -> None:
    """Refuse a name under which no program would expect a study."""
    if _OTHER_KINDS.fullmatch(suffix := Path(path).suffix.lower()):
        raise QuadROMError(
            f"{path}: a study is not a {suffix} file. End the name in .h5. "
            "For files that ParaView opens, use `quadrom export`."
        )


def save_study(study: Study, path: PathLike, advance: Callable[[], object] = lambda: None) -> None:
    """Write the file, whole or not at all. `advance` is called after each field of a snapshot."""
    if not len(study):
        raise QuadROMError(f"{path}: the study has no snapshots. Choose at least one run.")
    check_output(path, [study.path])
    check_study_name(path)
    small = _small_arrays(study)
    count, vertices = len(study), len(study.geometry.points)
    layout = {name: (array.shape, array.dtype.str) for name, array in small.items()}
    layout["checksum"] = ((1,), "<u4")
    for index, shape in enumerate(study._store.shapes.values()):
        layout[f"field_{index}_checksums"] = ((count, block_count(vertices)), "<u4")
        layout[f"field_{index}"] = ((count, vertices, *shape), "<f8")
    with replacing(path) as temporary, temporary.open("w+b") as file:
        extents = hdf5.lay_out(file, layout)
        for name, array in small.items():
            extents[name].write(file, array)
        fields = [extents[f"field_{index}"] for index in range(len(study.field_names))]
        for index, name in enumerate(study.field_names):
            file.seek(fields[index].offset)
            checksums = _write_field(file, study, name, advance)
            extents[f"field_{index}_checksums"].write(file, checksums)
        extents["checksum"].write(file, [hdf5.checksum(file, [*fields, extents["checksum"]])])


def _write_field(
    file: BinaryIO, study: Study, name: str, advance: Callable[[], object]
) -> NDArray[np.uint32]:
    checksums = np.empty((len(study), block_count(len(study.geometry.points))), np.uint32)
    for row in range(len(study)):
        snapshot = study._store.read(name, study._rows[row : row + 1], slice(None))[0]
        values = np.ascontiguousarray(snapshot, "<f8")
        file.write(values.data)
        checksums[row] = block_checksums(values)
        advance()
    return checksums


def _small_arrays(study: Study) -> dict[str, NDArray[Any]]:
    # Names go in JSON and not in HDF5 paths, which give "/" and "." a meaning.
    header = {
        "parameters": list(study.parameters),
        "fields": list(study.field_names),
        "names": list(study.names),
        "time_parameter": study.time_parameter,
        "region": study.region,
        "skipped": study.skipped,
        "origins": [study._origins[row] for row in study._rows] if study._origins else [],
    }
    return {
        "header": np.frombuffer(json.dumps(header).encode("ascii"), np.uint8),
        "parameters": np.column_stack(list(study.parameters.values())).astype("<f8"),
        "runs": study.runs.astype("<i8"),
        **{f"mesh_{name}": array for name, array in study.geometry.arrays().items()},
    }
