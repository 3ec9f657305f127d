"""``quadrom paraview``."""

from __future__ import annotations

import argparse

from quadrom_vtk.errors import QuadROMError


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
        "--install", action="store_true", help="have your ParaView load the plugin at every start"
    )
    action.add_argument("--uninstall", action="store_true", help="undo --install")
    # The plugin's readers start this; it is no part of the command line for users.
    action.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument(
        "--paraview", metavar="PATH", help="ParaView's program or folder (default: search for it)"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.serve:
        from quadrom_vtk.launch.serve import serve

        serve()
    elif arguments.export is not None:
        from quadrom_vtk.launch.plugin import export

        if arguments.paraview:
            raise QuadROMError("--export starts no ParaView. Leave --paraview out.")
        print(f"Load {export(arguments.export, arguments.file)} in Tools > Manage Plugins.")
    elif arguments.install or arguments.uninstall:
        print(_install(arguments))
    else:
        from quadrom_vtk.launch.start import start

        return start(arguments.file, arguments.paraview)
    return 0


def _install(arguments: argparse.Namespace) -> str:
    from quadrom_vtk.launch.install import install, uninstall
    from quadrom_vtk.launch.start import find_paraview

    if arguments.file:
        raise QuadROMError(f"{arguments.file}: --install and --uninstall take no file.")
    program = find_paraview(arguments.paraview)
    changed = (install if arguments.install else uninstall)(program)
    if not changed:
        return f"The plugin is not installed for {program}."
    return "\n".join(
        [
            *(f"Changed {path}" for path in changed),
            f"{program} {'now' if arguments.install else 'no longer'} loads the plugin at start.",
            "If it is open, close it and repeat this: it rewrites its settings as it closes.",
        ]
    )
