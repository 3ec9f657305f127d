"""``quadrom sweep``: quantities against the parameters."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from quadrom_vtk.cli import options
from quadrom_vtk.cli.quantities import QUANTITY_HELP, quantities_of
from quadrom_vtk.errors import QuadROMError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, help="a .qrom file")
    add("quantities", nargs="*", metavar="QUANTITY", help=f"{QUANTITY_HELP} (default: all results)")
    options.add_set_argument(parser, "a parameter to hold; with all of them, the table has one row")
    rows = parser.add_mutually_exclusive_group().add_argument
    rows(
        "--along",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="vary these in turn, with the rest at their middle (default: all that are not --set)",
    )
    rows("--table", type=Path, help="a table with a column for each parameter that is not --set")
    rows("--shares", action="store_true", help="give each parameter's share of the variance")
    add("--steps", type=int, default=41, help="the rows for each parameter (default: 41)")
    add("--gradient", action="store_true", help="add the derivatives by each parameter")
    add("-o", "--output", type=Path, help="write the table to this file, in place of printing it")
    add("--plot", type=Path, metavar="PNG", help="draw the curves, with their bands")
    options.add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.jobs import sweep
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.tables.write import format_table, write_table

    for path, kind in ((arguments.output, "table of quantities"), (arguments.plot, "picture")):
        if path:
            check_destination(path, kind, [arguments.model, arguments.table])
    model = load(arguments.model)
    held = options.set_values(model, arguments)
    quantities = quantities_of(model, arguments.quantities or model.result_names)
    if not quantities:
        raise QuadROMError(
            f"{arguments.model}: has no results of the solver's. Name a quantity, such as "
            f"'mean({model.field_names[0]})'."
        )
    along = arguments.along or sweep.free_names(model, held)
    if arguments.plot and (arguments.table or arguments.shares or not along):
        raise QuadROMError(
            "--plot draws along parameters. Leave one unset, with no --table or --shares."
        )
    if arguments.shares:
        if arguments.gradient:
            raise QuadROMError("--gradient has no effect with --shares. Leave it out.")
        columns = sweep.share_table(quantities, held)
    elif arguments.table or not along:
        columns = sweep.table_at(quantities, held, arguments.table, arguments.gradient)
    else:
        columns = sweep.table_along(
            quantities, held, along, arguments.steps, arguments.gradient, arguments.plot
        )
    for note in dict.fromkeys(note for quantity in quantities for note in quantity.notes):
        print(note, file=sys.stderr)
    if arguments.output:
        write_table(arguments.output, columns)
    if arguments.json:
        options.print_json(columns)
    elif written := [str(path) for path in (arguments.output, arguments.plot) if path]:
        print(f"Wrote {' and '.join(written)}")
    else:
        print(format_table(columns), end="")
