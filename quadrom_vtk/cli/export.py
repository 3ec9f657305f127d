"""``quadrom export``: a study or a case -> a series that ParaView opens."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli import sources
from quadrom_vtk.errors import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", help=sources.SOURCE_HELP)
    sources.add_field_argument(parser)
    parser.add_argument(
        "-o", "--output", required=True, help="a .pvd, or a .vtu or .vtk for a single step"
    )
    sources.add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.conversion.runs.listing import source_kind
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.writers.vtk.export import export_case, export_study
    from quadrom_vtk.writers.vtk.steps import is_series

    source, fields = arguments.source, arguments.field
    one_case = source_kind(source) == "case"
    if arguments.time is None and one_case and is_series(arguments.output):
        arguments.time = "all"
    inputs = sources.inputs_of(arguments, source)
    output = Path(arguments.output)
    check_destination(output, "VTK file", inputs)
    if one_case and not arguments.entry:
        steps = export_case(Path(source), sources.selection_of(arguments, fields), output, inputs)
    else:
        steps = export_study(sources.study_from(arguments, source, fields), output, inputs)
    print(f"{output}: {counted(steps, 'step')}.")
