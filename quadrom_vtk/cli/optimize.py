"""``quadrom optimize``: the least or greatest value of a quantity."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli import options
from quadrom_vtk.cli.quantities import add_goal_arguments, optimum_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, help="a .qrom file")
    add_goal_arguments(parser, required=True)
    options.add_set_argument(parser, "a parameter to hold")
    options.add_range_argument(parser.add_argument, "where to look (default: the trained range)")
    options.add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load

    model = load(arguments.model)
    held, ranges = options.set_values(model, arguments), options.ranges_of(arguments)
    best = optimum_of(model, arguments, held, ranges)
    if arguments.json:
        options.print_json(vars(best) | {"constraints": [c._asdict() for c in best.constraints]})
    else:
        print(best)
