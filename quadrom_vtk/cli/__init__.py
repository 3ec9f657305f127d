"""The ``quadrom`` command.

Each subcommand is a module with ``add_arguments(parser)`` and ``run(arguments)``. Only the one
that is called is imported, which keeps ``--help`` instant.
"""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from quadrom_vtk import __version__
from quadrom_vtk.errors import QuadROMError, QuadROMWarning

COMMANDS = {
    "convert": "read solver runs into one study file",
    "train": "train a model on a study or a run table",
    "predict": "evaluate a model at new parameter values, on any mesh",
    "score": "measure a model's error on runs",
    "sweep": "give a table or plot of quantities, their derivatives or their variance's shares",
    "optimize": "find the parameters at which a quantity is least or greatest",
    "infer": "find the parameters and the field behind sensors' readings",
    "info": "describe a case, a study or a model",
    "export": "write a study or a case as a series that ParaView opens",
    "suggest": "name the next parameter values to simulate",
    "report": "write an HTML page on how far to trust a model",
    "view": "show a model with a slider for each parameter",
    "paraview": "start ParaView with the plugin loaded, or install or export the plugin",
    "demo": "train and evaluate on a bundled FEniCS sweep",
}


class _Parser(argparse.ArgumentParser):
    """Adds the remedy to the two errors whose cause argparse's own words hide."""

    def error(self, message: str) -> NoReturn:
        cause, _, words = message.partition(": ")
        first = words.split(" ")[0].rstrip(",")
        if cause == "unrecognized arguments" and first and os.path.lexists(first):
            message += (
                "\nOne path is taken. For several runs, give a run table, or a pattern in quotes "
                "such as 'runs/Re_{Re}' or 'runs/*'."
            )
        elif cause.endswith("are required") and first in ("source", "model"):
            message += f"\nPut the {first} first: a flag such as --field takes all that follows it."
        super().error(message)


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """The parser, with the arguments of `command` alone."""
    parser = _Parser(
        prog="quadrom", description="Reduced-order models of solver runs, on any mesh."
    )
    parser.add_argument("--version", action="version", version=f"quadrom {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when a later flag shares its prefix.
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == command:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(sub)
            sub.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"quadrom: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser(words[0] if words else None).parse_args(words)
    with warnings.catch_warnings():
        warnings.simplefilter("default", QuadROMWarning)
        warnings.showwarning = _show_warning
        try:
            return arguments.run(arguments) or 0
        except BrokenPipeError:
            return 1
        except (QuadROMError, OSError) as error:
            print(f"quadrom: error: {error}", file=sys.stderr)
        except ModuleNotFoundError as error:
            print(
                f"quadrom: error: this needs {error.name}, which is not installed. In the clone, "
                "run: pip install -r requirements-without-torch.txt",
                file=sys.stderr,
            )
        except MemoryError:
            print("quadrom: error: out of memory. Use a smaller mesh or rank.", file=sys.stderr)
        except KeyboardInterrupt:
            print("quadrom: interrupted. Earlier files are unchanged.", file=sys.stderr)
            return 130
    return 1
