"""``quadrom infer``: sensors' readings -> the parameters and the field; or where to put them."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from quadrom_vtk.cli import options
from quadrom_vtk.errors import QuadROMError

if TYPE_CHECKING:
    from quadrom_vtk.api.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, help="a .qrom file")
    add(
        "sensors",
        nargs="?",
        type=Path,
        help="a table with the columns x, y, z and the field's, such as p, or U_x and U_y; "
        "with --place, the positions to choose among",
    )
    add("--field", metavar="NAME", help="what the sensors measure (default: as the table says)")
    add(
        "--noise",
        type=float,
        help="a reading's standard deviation, unless the table has a column 'noise'",
    )
    options.add_set_argument(parser, "a parameter that is known")
    add("--place", type=int, metavar="N", help="propose where to put so many sensors")
    add("--patch", metavar="NAME", help="with --place, put them on this patch")
    add("-o", "--output", type=Path, help="a .vtu for the fields; with --place, a table")
    options.add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.jobs.outputs import check_destination

    placing = arguments.place is not None
    if not placing and (arguments.patch or not arguments.sensors):
        raise QuadROMError(
            "Give a table of sensors' readings, or --place N with or without --patch."
        )
    if arguments.output:
        kind = "table of sensors" if placing else "VTK file"
        check_destination(arguments.output, kind, [arguments.model, arguments.sensors])
    model = load(arguments.model)
    (_place if placing else _infer)(model, arguments)


def _thick(model: Model) -> list[bool]:
    """Whether a position along x, y and z matters."""
    import numpy as np

    from quadrom_vtk.geometry.core import core_of

    sizes = np.ptp(model.geometry.points[core_of(model.geometry).below], axis=0)
    return [bool(size > 1e-9 * sizes.max()) for size in sizes]


def _place(model: Model, arguments: argparse.Namespace) -> None:
    from quadrom_vtk.tables.sensors import points_in, sensor_table
    from quadrom_vtk.tables.write import format_table, write_table

    if arguments.sensors and arguments.patch:
        raise QuadROMError("Give a table of positions to choose among, or --patch, not both.")
    table = arguments.sensors and sensor_table(arguments.sensors, _thick(model))
    points = model.place_sensors(
        arguments.field,
        arguments.place,
        noise=arguments.noise,
        among=points_in(table) if table else arguments.patch,
        parameters=options.set_values(model, arguments),
    )
    columns = dict(zip("xyz", points.T.tolist(), strict=True))
    if arguments.output:
        write_table(arguments.output, columns)
    if arguments.json:
        options.print_json(points.tolist())
    else:
        print(format_table(columns), end="")


def _infer(model: Model, arguments: argparse.Namespace) -> None:
    from quadrom_vtk.jobs.predict import Prediction, output_mesh, parameter_sets
    from quadrom_vtk.tables.sensors import fields_in, readings_in, sensor_table

    path = arguments.sensors
    table = sensor_table(path, _thick(model))
    named = fields_in(table, {part.name: part.components for part in model.parts})
    if len(named) > 1 and not arguments.field:
        raise QuadROMError(
            f"{path}: has readings of {' and '.join(named)}. Choose one with --field."
        )
    part = model.field(arguments.field or next(iter(named), None))
    points, readings, noise = readings_in(table, part.name, part.components)
    if (noise is None) == (arguments.noise is None):
        raise QuadROMError(
            f"{path}: its readings need a standard deviation. Give --noise, in the field's units, "
            "or a column 'noise', but not both."
        )
    noise, held = arguments.noise if noise is None else noise, options.set_values(model, arguments)
    found = model.infer(part.name, points, readings, noise=noise, parameters=held)
    lines = found.lines()
    if arguments.output:
        if not found.fits:
            raise QuadROMError(f"{path}: fits no state of the model, so no field is written.")
        sets = parameter_sets(model, found.parameters, None)
        prediction = Prediction(model, sets, model.field_names, 2, "nan")
        mesh, _ = output_mesh(model, None, None, 0)
        prediction.onto(mesh, arguments.output, [arguments.model, path], False, ())
        lines.append(f"Wrote {arguments.output}")
    if arguments.json:
        options.print_json({key: value for key, value in vars(found).items() if key != "field"})
    else:
        print("\n".join(lines))
