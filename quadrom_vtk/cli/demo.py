"""``quadrom demo``: the whole path on a bundled FEniCS sweep."""

from __future__ import annotations

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("quadrom-demo"),
        help="the folder to write in (default: quadrom-demo)",
    )


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.jobs.demo import demo

    for line in demo(arguments.output):
        print(line, flush=True)
