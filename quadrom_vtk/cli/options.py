"""Flags that several of the model's commands share."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from quadrom_vtk.cli.sources import study_from
from quadrom_vtk.errors import QuadROMError, counted, warn

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel
    from quadrom_vtk.study.study import Study


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for a program to read")


def print_json(facts: Any) -> None:
    """JSON has no NaN and no infinity: they become null."""
    print(json.dumps(json.loads(json.dumps(facts), parse_constant=lambda _: None), indent=2))


def add_runs_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--runs",
        type=_span,
        metavar="START:STOP",
        help="use only these runs, counted from 0: :100 is the first hundred, 100: the rest",
    )


def chosen_runs(arguments: argparse.Namespace, fields: Sequence[str] | None) -> Study:
    """The study of `arguments.source`, cut down to --runs."""
    import numpy as np

    study = study_from(arguments, arguments.source, fields)
    if arguments.runs is None:
        return study
    runs, span = list(dict.fromkeys(study.runs.tolist())), arguments.runs
    if not runs[span] or any(abs(end or 0) > len(runs) for end in (span.start, span.stop)):
        raise QuadROMError(
            f"{arguments.source}: has {counted(len(runs), 'run')}, and --runs asks for "
            f"others or for none. Give a span within 0:{len(runs)}."
        )
    return study[np.isin(study.runs, runs[span])]


def runs_for(model: ReducedModel, arguments: argparse.Namespace, fields: Sequence[str]) -> Study:
    """The runs to judge a model's `fields` on: at all times, if time is one of its parameters."""
    from quadrom_vtk.study.file.hdf5 import is_study_file

    if arguments.time is None and model.time_parameter:
        arguments.time = "all"
    arguments.morph |= model.shape is not None and not arguments.resample
    if not (arguments.result or is_study_file(arguments.source)):
        arguments.result = _sources(model, arguments.source)
    study = chosen_runs(arguments, [model.field(name).source for name in fields])
    if model.cycle is None:
        return study
    from quadrom_vtk.rom.accuracy.cycles import settled

    kept = settled(model, study, fields[0])
    if not kept.all():
        warn(f"The runs' start-up is left out: {(~kept).sum()} of their {len(kept)} snapshots.")
    return study[kept]


def _sources(model: ReducedModel, source: str) -> dict[str, str]:
    """Where the model's results were read, for those that these runs have there too."""
    from quadrom_vtk.conversion.results import offered

    return offered(source, {one.name: one.source for one in model.results if one.source})


def assignments(words: Sequence[str], flag: str, example: str) -> dict[str, str]:
    """The text of each NAME=VALUE, by name. A name may itself hold "="."""
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = word.rpartition("=")
        if not (name and equals):
            raise QuadROMError(f"{flag} {word}: has no name. Write it as {flag} {example}.")
        if name in found:
            raise QuadROMError(f"{flag} gives {name} twice. Give it once.")
        found[name] = value
    return found


def add_set_argument(parser: argparse.ArgumentParser, help_text: str) -> None:
    parser.add_argument(
        "--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help=help_text
    )


def set_values(model: ReducedModel, arguments: argparse.Namespace) -> dict[str, float]:
    given = assignments(arguments.set, "--set", f"{model.parameters[0].name}=1.5")
    return {name: number(name, text) for name, text in given.items()}


def add_range_argument(add: Callable[..., object], help_text: str) -> None:
    add("--range", action="extend", nargs="+", default=[], metavar="NAME=LOW:HIGH", help=help_text)


def ranges_of(arguments: argparse.Namespace) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, text in assignments(arguments.range, "--range", "Re=100:500").items():
        low, _, high = text.partition(":")
        ranges[name] = (
            number(f"The low end of {name}", low),
            number(f"The high end of {name}", high),
        )
    return ranges


def number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise QuadROMError(f"{name}: {text!r} is not a number. Write it as 0.8 or 1e-3.") from None


def _span(text: str) -> slice:
    try:
        start, stop = (int(end) if end.strip() else None for end in text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a span such as 0:100") from None
    return slice(start, stop)
