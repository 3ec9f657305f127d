"""``quadrom paraview``."""

from __future__ import annotations

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a model, a study, a FEniCS file or anything else that ParaView opens",
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--export",
        metavar="DIR",
        help="write a self-contained plugin, with the model FILE if given, and start nothing",
    )
    action.add_argument(
        "--paraview", metavar="PATH", help="ParaView's program or folder (default: search for it)"
    )
    # The plugin's readers start this; it is no part of the command line for users.
    action.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    if arguments.serve:
        from quadrom_vtk.launch.serve import serve

        serve()
    elif arguments.export is not None:
        from quadrom_vtk.launch.plugin import export

        print(f"Load {export(arguments.export, arguments.file)} in Tools > Manage Plugins.")
    else:
        from quadrom_vtk.launch.start import start

        return start(arguments.file, arguments.paraview)
    return 0
