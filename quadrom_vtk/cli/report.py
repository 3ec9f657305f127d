"""``quadrom report``: one HTML page on how far to trust a model."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli.options import add_runs_argument, runs_for
from quadrom_vtk.cli.quantities import add_quantity_argument, quantities_of
from quadrom_vtk.cli.sources import SOURCE_HELP, add_source_arguments, inputs_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, help="a .qrom file")
    add("source", nargs="?", help=f"the runs to judge it on: {SOURCE_HELP}")
    add("-o", "--output", type=Path, help="the page to write (default: MODEL.html)")
    add_quantity_argument(parser)
    add_runs_argument(parser)
    add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.views.report import report

    model, source = load(arguments.model), arguments.source
    output = arguments.output or arguments.model.with_suffix(".html")
    inputs = inputs_of(arguments, source) if source else ()
    check_destination(output, "report", [arguments.model, *inputs])
    quantities = quantities_of(model, arguments.quantity)
    study = runs_for(model, arguments, model.field_names) if source else None
    report(model, study, output, quantities=quantities)
    print(f"Wrote {output}")
