"""``quadrom view``: a model in a window with sliders, or in a picture."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli.options import assignments, number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, help="a .qrom file")
    add(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter's value (default: the middle of its range)",
    )
    add("--field", metavar="NAME", help="the field to show (default: the first)")
    add("--correction", action="store_true", help="show the correction, not the field")
    add("--mesh", type=Path, help="a mesh file or a case (default: the training mesh)")
    add("--region", help="the region of an OpenFOAM case that has several")
    add("--refine", type=int, default=0, metavar="LEVELS", help="halve every edge so many times")
    add("--screenshot", type=Path, metavar="FILE", help="write a .png or .jpg, and open no window")
    add("--gif", type=Path, metavar="FILE", help="write a .gif of a sweep, and open no window")
    add("--sweep", metavar="NAME", help="the GIF's parameter (default: time, or else the first)")
    add("--frames", type=int, metavar="COUNT", help="the GIF's frames (default: 30)")


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.jobs.predict import output_mesh
    from quadrom_vtk.views.viewer import plot

    model = load(arguments.model)
    given = assignments(arguments.set, "--set", f"{model.parameters[0].name}=1.5")
    mesh, inputs = output_mesh(model, arguments.mesh, arguments.region, arguments.refine, True)
    outputs = [path for path in (arguments.screenshot, arguments.gif) if path]
    for path in outputs:
        check_destination(path, "picture", [arguments.model, *inputs])
    passed = ("field", "correction", "screenshot", "gif", "sweep", "frames")
    plot(
        model,
        mesh,
        parameters={name: number(name, text) for name, text in given.items()},
        **{name: getattr(arguments, name) for name in passed},
    )
    for path in outputs:
        print(f"Wrote {path}")
