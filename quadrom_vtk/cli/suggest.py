"""``quadrom suggest``: the next parameter values to simulate."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli.options import (
    add_json_argument,
    add_range_argument,
    add_runs_argument,
    chosen_runs,
    print_json,
    ranges_of,
)
from quadrom_vtk.cli.quantities import add_goal_arguments, optimum_of
from quadrom_vtk.cli.sources import SOURCE_HELP, add_source_arguments, inputs_of
from quadrom_vtk.errors import QuadROMError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", help=f"a model, {SOURCE_HELP}")
    add("--field", metavar="NAME", help="the field to improve, where there are several")
    add("-n", "--count", type=int, default=1, help="how many runs to name (default: 1)")
    where = parser.add_mutually_exclusive_group().add_argument
    add_range_argument(where, "where to look (default: the range of the runs so far)")
    where("--candidates", type=Path, metavar="TABLE", help="choose among this table's rows")
    add("-o", "--output", type=Path, help="write the table to this file too")
    add_goal_arguments(parser, required=False)
    add_runs_argument(parser)
    add_json_argument(parser)
    add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.rom.file.archive import is_model_file
    from quadrom_vtk.tables.read import read_parameters
    from quadrom_vtk.tables.write import format_table, write_table
    from quadrom_vtk.training.suggest import guide, run_parameters, suggest

    source, field, table = arguments.source, arguments.field, arguments.candidates
    from_model = is_model_file(source)
    if arguments.output:
        inputs = [source] if from_model else inputs_of(arguments, source)
        check_destination(arguments.output, "table", [table, *inputs])
    ranges, aim = ranges_of(arguments), None
    aimed = arguments.minimize is not None or arguments.maximize is not None
    if (aimed and not from_model) or (arguments.where and not aimed):
        raise QuadROMError("To aim at an optimum, give a model, and --minimize or --maximize.")
    model = load(source) if from_model else guide(chosen_runs(arguments, field and [field]), field)
    if aimed:
        aim, field = (
            optimum_of(model, arguments, {}, ranges).parameters,
            field or model.field_names[0],
        )
    names = [parameter.name for parameter in run_parameters(model)]
    candidates = table and read_parameters(table, names)
    runs = suggest(
        model, field, count=arguments.count, ranges=ranges, candidates=candidates, aim=aim
    )
    columns = {name: [values[name] for values in runs] for name in names}
    if arguments.output:
        write_table(arguments.output, columns)
    if arguments.json:
        print_json(runs)
    else:
        print(format_table(columns), end="")
