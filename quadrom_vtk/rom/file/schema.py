"""The model file's format, written down apart from the classes. docs/model-file.md explains it.

A change to it needs the next `VERSION`, a step in `upgrades`, and a small file in the tests.
"""

from __future__ import annotations

from quadrom_vtk.schema import Array, Either, ListOf, MapOf, Nullable, Record, Row

FORMAT = "quadrom-model"
VERSION = 3

FLOATS, INTEGERS = Array("f"), Array("iu")

PATCHES = Record(
    "patches",
    names=ListOf(str),
    starts=INTEGERS,
    connectivity=INTEGERS,
    offsets=INTEGERS,
    cells=INTEGERS,
)
MESH = Record(
    "mesh",
    points=FLOATS,
    connectivity=INTEGERS,
    offsets=INTEGERS,
    cell_types=INTEGERS,
    faces=INTEGERS,
    patches=PATCHES,
)
PARAMETER = Record("parameter", name=str, low=float, high=float, log=bool)
SPACE = Record("space", parameters=ListOf(PARAMETER), ties=FLOATS, endless=Nullable(str))

RBF = Record("regressor", kernel=str, centres=FLOATS, widths=FLOATS, weights=FLOATS)
NETWORK = Record("network", layers=ListOf(FLOATS))
DEEPONET = Record(
    "DeepONet",
    mode_scaling=FLOATS,
    point_scaling=FLOATS,
    branch=NETWORK,
    trunk=NETWORK,
    mixing=FLOATS,
)
CORRECTION = Record(
    "correction",
    order=int,
    unit=float,
    constant=FLOATS,
    gain=Nullable(FLOATS),
    network=Nullable(NETWORK),
    reach=Nullable(float),
)
WEIGHTS = Record(
    "weights", coefficients=Either(RBF, NETWORK), correction=Nullable(CORRECTION), centred=bool
)

LATTICE = Record("lattice", levels=ListOf(FLOATS), roughness=FLOATS)
ESTIMATE = Record(
    "error estimate",
    centres=FLOATS,
    floor=FLOATS,
    added=FLOATS,
    gaps=FLOATS,
    factor=float,
    groups=INTEGERS,
    patterns=FLOATS,
    peak=Nullable(float),
    lattice=Nullable(LATTICE),
)
SCORE = Record(
    "score", label=str, rank=int, mean=float, median=float, size=int, options=ListOf(str)
)
VALIDATION = Record(
    "validation", runs=int, scores=ListOf(SCORE), absolute=Nullable(float), held_out=Nullable(float)
)
EXPANSION = Record(
    "expansion",
    values=FLOATS,
    gram=Nullable(FLOATS),
    typical_norm=float,
    variation=Nullable(float),
    estimate=ESTIMATE,
    validation=Nullable(VALIDATION),
)

FIELD = Record(
    "field",
    source=str,
    magnitude=bool,
    volume_weighted=bool,
    method=str,
    regressor=str,
    parameters=ListOf(PARAMETER),
    weights=WEIGHTS,
    expansions=MapOf(EXPANSION),
    network=Nullable(DEEPONET),
    singular_values=FLOATS,
    trained_vertices=Nullable(INTEGERS),
    solved_at=Nullable(str),
    limits=Row(Nullable(float), Nullable(float)),
    harmonics=int,
)
SHAPE_ERROR = Record(
    "shape's error", runs=int, mean=float, largest=float, worst=float, boundary=bool
)
SHAPE = Record(
    "shape",
    parameters=ListOf(PARAMETER),
    weights=WEIGHTS,
    values=FLOATS,
    watched=INTEGERS,
    remeshed=bool,
    margin=float,
    error=Nullable(SHAPE_ERROR),
)
CYCLE = Record(
    "cycle", parameters=ListOf(PARAMETER), log_period=RBF, start=float, error=Nullable(float)
)
RESULT_ERROR = Record("result's error", runs=int, mean=float, worst=float, gap=float, factor=float)
RESULT = Record(
    "result",
    name=str,
    source=Nullable(str),
    parameters=ListOf(PARAMETER),
    functions=ListOf(RBF),
    sign=int,
    size=float,
    error=Nullable(RESULT_ERROR),
)
MODEL = Record(
    "model",
    geometry=MESH,
    space=SPACE,
    time_parameter=Nullable(str),
    parts=ListOf(FIELD),
    shape=Nullable(SHAPE),
    alignment=Nullable(SHAPE),
    cycle=Nullable(CYCLE),
    results=ListOf(RESULT),
)
