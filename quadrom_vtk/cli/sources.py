"""The flags that say how runs are read, for every command that takes runs."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from quadrom_vtk.errors import QuadROMError

if TYPE_CHECKING:
    from quadrom_vtk.conversion.selection import Selection
    from quadrom_vtk.study.study import Study

SOURCE_HELP = "a run table, a folder pattern such as 'runs/Re_{Re}', a case, or a study file"


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `study_from` reads."""
    group = parser.add_argument_group("reading runs")
    group.add_argument(
        "--time",
        help="last, a value, a range such as 0.5:2, or all; with several, time is a parameter",
    )
    group.add_argument("--region", help="the region of OpenFOAM cases that have several")
    group.add_argument(
        "--entry",
        action="append",
        default=[],
        metavar="[NAME=]FILE:KEY",
        help="a parameter from each OpenFOAM case, such as constant/transportProperties:nu",
    )
    group.add_argument(
        "--result",
        action="append",
        default=[],
        metavar="[NAME=][FILE:]COLUMN",
        help="a number of the solver's to model: a column of the run table, or of a file in each "
        "case, such as 'drag=postProcessing/forces/*/force.dat:total_x'",
    )
    group.add_argument(
        "--resample",
        nargs="?",
        const=True,
        default=False,
        metavar="MESH",
        help="carry runs on other meshes to the first run's mesh, or to MESH",
    )
    group.add_argument(
        "--morph",
        action="store_true",
        help="the runs differ in shape: move one run's mesh into the shape of each",
    )
    group.add_argument(
        "--reference", metavar="RUN", help="that run (default: one near the parameters' middle)"
    )
    group.add_argument(
        "--no-cells",
        action="store_true",
        help="leave out the solver's own cell and face values, and keep those at the vertices",
    )
    group.add_argument("--skip-bad", action="store_true", help="go on without unreadable runs")
    group.add_argument(
        "--jobs", type=int, help="how many processes read (default: one a core, up to 8)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")


def study_from(arguments: argparse.Namespace, source: str, fields: Sequence[str] | None) -> Study:
    """The study of a source, as the flags ask."""
    from quadrom_vtk.conversion.read_study import read_study

    return read_study(
        source,
        fields,
        time=time_of(arguments),
        region=arguments.region,
        entries=arguments.entry,
        results=arguments.result,
        resample=arguments.resample,
        morph=arguments.morph,
        reference=arguments.reference,
        skip_bad=arguments.skip_bad,
        cells=not arguments.no_cells,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )


def time_of(arguments: argparse.Namespace) -> str:
    """--time, or its default. A study file gives all its times, so a typed "last" may not hold."""
    from quadrom_vtk.readers.times import parse_time
    from quadrom_vtk.study.file.hdf5 import is_study_file
    from quadrom_vtk.study.study import open_study

    time, source = arguments.time, arguments.source
    if time is None:
        return "last"
    if parse_time(time) == "last" and is_study_file(source) and open_study(source).time_parameter:
        raise QuadROMError(
            f"{source}: is a study file of several times, so the choice of time is already made. "
            "Leave --time out, or convert the runs again with it."
        )
    return str(time)


def inputs_of(arguments: argparse.Namespace, source: str) -> list[Path]:
    """Every file that `study_from` reads, for `files.check_output`."""
    from quadrom_vtk.conversion.read_study import input_files, select

    every_time = select(
        None, "all", arguments.region, arguments.entry, arguments.resample, results=arguments.result
    )
    return input_files(source, every_time)


def selection_of(arguments: argparse.Namespace, fields: Sequence[str] | None) -> Selection:
    """What the flags ask of each run."""
    from quadrom_vtk.conversion.read_study import select

    choices = arguments.region, arguments.entry, arguments.resample, not arguments.no_cells
    return select(
        fields, time_of(arguments), *choices, arguments.morph, arguments.reference, arguments.result
    )


def add_field_argument(parser: argparse.ArgumentParser) -> None:
    """Add a --field that may be repeated."""
    parser.add_argument(
        "--field",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="the fields to take (default: all)",
    )
