"""``quadrom score``: a model's error on runs."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path

from quadrom_vtk.cli.options import add_json_argument, add_runs_argument, print_json, runs_for
from quadrom_vtk.cli.quantities import add_quantity_argument, quantities_of
from quadrom_vtk.cli.sources import SOURCE_HELP, add_field_argument, add_source_arguments
from quadrom_vtk.errors import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, help="a .qrom file")
    parser.add_argument("source", help=SOURCE_HELP)
    add_field_argument(parser)
    add_quantity_argument(parser)
    add_runs_argument(parser)
    add_json_argument(parser)
    add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.rom.accuracy.cycles import period_errors
    from quadrom_vtk.rom.accuracy.scorecard import scorecards, shape_score, statistics
    from quadrom_vtk.rom.quantities.scores import quantity_scores

    model = load(arguments.model)
    names = arguments.field or model.field_names
    more = quantities_of(model, arguments.quantity)
    study = runs_for(model, arguments, model.field_names if more else names)
    numbers = quantity_scores(model, study, more)
    cards = {name: scorecards(model, study, name) for name in names}
    shape = shape_score(model, study)
    periods = period_errors(model, study, names[0]) if model.cycle else ()
    if arguments.json:
        overall = statistics([own[0].errors for own in cards.values()])
        fields = {
            name: first.describe() | {card.at: card.describe() for card in others}
            for name, (first, *others) in cards.items()
        }
        print_json(
            {**overall, "runs": list(study.names), "fields": fields}
            | ({"shape": asdict(shape)} if shape else {})
            | ({"quantities": [one._asdict() for one in numbers]} if numbers else {})
            | ({"period": statistics(periods)} if len(periods) else {})
        )
    else:
        for own in cards.values():
            print("\n".join(line for card in own for line in card.lines(study.names)))
        for one in numbers:
            print(one.sentence())
        if shape:
            print(f"Shape: {shape.sentence('snapshots')}")
        if len(periods):
            found = statistics(periods)
            print(
                f"Period: relative error on {counted(len(periods), 'run')}: "
                f"mean {found['mean']:.2e}, worst {found['max']:.2e}."
            )
