"""The study file's format, written down apart from the classes. docs/study-file.md explains it.

A change to it needs the next `VERSION`, a step in `upgrades`, and a small file in the tests.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from quadrom_vtk.schema import ListOf, MapOf, Nullable, OneOf, Record, Row

FORMAT = b"quadrom-study"
VERSION = 3

_NAMES = ListOf(str)
# Names go in this JSON and not in HDF5 paths, which give "/" and "." a meaning.
HEADER = Record(
    "header",
    parameters=_NAMES,
    results=ListOf(Row(str, Nullable(str))),  # a name, and where it was read
    fields=_NAMES,
    # The arrays field_0, field_1, ... are the fields at the vertices, and then these: a name, a
    # location, and whether that is on each run's own mesh. The empty name stands for the mesh.
    located=ListOf(Row(str, OneOf("vertices", "cells", "faces"), bool)),
    reference=Nullable(str),
    solved_at=MapOf(OneOf("vertices", "cells")),
    patches=_NAMES,
    names=_NAMES,
    time_parameter=Nullable(str),
    region=Nullable(str),
    skipped=MapOf(str),
    origins=ListOf(Row(Nullable(float), str)),
)

MESH = ("points", "connectivity", "offsets", "cell_types", "faces")
PATCHES = ("starts", "connectivity", "offsets", "cells")


def array_names(version: int) -> Iterator[str]:
    """The arrays of a file of that version. The last ones go on for as long as there are any."""
    yield from ("checksum", "header", "parameters", "runs")
    yield from (f"mesh_{name}" for name in MESH)
    if version >= 2:
        yield from ("own_counts", *(f"patch_{name}" for name in PATCHES))
    if version >= 3:
        yield "results"
    for index in itertools.count():
        yield from (f"field_{index}", f"field_{index}_checksums")
