"""``quadrom predict``: a model and parameter values -> fields on a mesh."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli.options import add_set_argument, set_values
from quadrom_vtk.cli.sources import add_field_argument
from quadrom_vtk.errors import QuadROMError

_EXTRAS = ("error", "pod", "correction", "modes", "operator", "gradient")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, help="a .qrom file")
    add_set_argument(parser, "a parameter")
    add("--table", type=Path, help="a table with a column for each parameter that is not --set")
    add_field_argument(parser)
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("-o", "--output", type=Path, help="a .vtu or .vtk file, or a .pvd series")
    where("--foam-case", type=Path, metavar="CASE", help="write into this OpenFOAM case instead")
    add("--foam-time", metavar="TIME", help="the case's time folder to write")
    add("--mesh", type=Path, help="a mesh file or a case (default: the training mesh)")
    add("--region", help="the region of an OpenFOAM case that has several")
    add("--refine", type=int, default=0, metavar="LEVELS", help="halve every edge so many times")
    add("--cells", action="store_true", help="write cell values: the solver's own, if it has them")
    add("--linear", action="store_true", help="carry the modes linearly, not to second order")
    add(
        "--outside",
        choices=("nan", "nearest"),
        default="nan",
        help="what points outside the training domain get (default: nan)",
    )
    add("--add", action="extend", nargs="+", default=[], choices=_EXTRAS, help="more arrays")


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.jobs.predict import Prediction, output_mesh, parameter_sets, point_count

    _check_flags(arguments)
    model = load(arguments.model)
    sets = parameter_sets(model, set_values(model, arguments), arguments.table)
    fields = arguments.field or model.field_names
    prediction = Prediction(model, sets, fields, 1 if arguments.linear else 2, arguments.outside)
    if arguments.foam_case:
        written = prediction.into_case(arguments.foam_case, arguments.foam_time, arguments.region)
        print(f"Wrote {', '.join(map(str, written))}")
    else:
        mesh, inputs = output_mesh(model, arguments.mesh, arguments.region, arguments.refine)
        inputs += [arguments.model, arguments.table]
        check_destination(arguments.output, "VTK file", inputs)
        prediction.onto(mesh, arguments.output, inputs, arguments.cells, arguments.add)
        steps = f"{len(prediction)} steps on " * (len(prediction) > 1)
        print(f"Wrote {arguments.output}: {steps}{point_count(mesh):,} points")
    print("\n".join(prediction.error_lines()))


def _check_flags(arguments: argparse.Namespace) -> None:
    if arguments.foam_case:
        for flag in ("mesh", "refine", "cells", "add"):
            if getattr(arguments, flag):
                raise QuadROMError(f"--{flag} has no effect with --foam-case. Leave it out.")
    elif arguments.foam_time is not None:
        raise QuadROMError("--foam-time names a folder of --foam-case. Give that too.")
