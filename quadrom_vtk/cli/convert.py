"""``quadrom convert``: solver runs -> one study file."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli import sources
from quadrom_vtk.errors import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", help=sources.SOURCE_HELP)
    sources.add_field_argument(parser)
    parser.add_argument(
        "-o", "--output", required=True, type=Path, help="the study file to write or update"
    )
    sources.add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.conversion.read_study import convert
    from quadrom_vtk.files import check_output
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.parallel import Workers
    from quadrom_vtk.study.file.hdf5 import is_study_file
    from quadrom_vtk.study.study import open_study

    selection = sources.selection_of(arguments, arguments.field)
    workers = Workers(arguments.jobs, arguments.scheduler)
    if check_output(arguments.output).exists() and not is_study_file(arguments.output):
        check_destination(arguments.output, "study", sources.inputs_of(arguments, arguments.source))
    read = convert(arguments.source, arguments.output, selection, arguments.skip_bad, workers)
    study = open_study(arguments.output)
    if study.moves:
        how = "are sampled on" if study.remeshed else "have the cells of"
        print(f"The runs {how} the mesh of {study.reference}, moved into each one's shape.")
    results = f" Results: {', '.join(study.results)}." * bool(study.results)
    print(
        f"{arguments.output}: {counted(len(study), 'snapshot')} of "
        f"{', '.join(study.field_names)} on {len(study.geometry.points)} vertices. "
        f"Parameters: {', '.join(study.parameters)}."
        f"{results}\n"
        f"Runs: {read} read, {len(set(study.runs)) - read} unchanged, {len(study.skipped)} skipped."
    )
