"""The flags that name quantities, and goals for them."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from quadrom_vtk.cli.options import number
from quadrom_vtk.errors import QuadROMError

if TYPE_CHECKING:
    from quadrom_vtk.analysis.optimum import Constraint, Optimum
    from quadrom_vtk.rom.model import ReducedModel
    from quadrom_vtk.rom.quantities.quantity import Quantity

QUANTITY_HELP = "a result's name, or a formula such as 'force(p, body).x' or 'lift / drag'"


def add_quantity_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--quantity", action="append", default=[], metavar="FORMULA", help=QUANTITY_HELP
    )


def quantities_of(model: ReducedModel, texts: Sequence[str]) -> list[Quantity]:
    from quadrom_vtk.rom.quantities.formula import parse

    return [parse(model, text, _surface) for text in texts]


def _surface(path: str) -> Any:
    from quadrom_vtk.readers.case import read_case

    return read_case(path, fields=[])


def add_goal_arguments(parser: argparse.ArgumentParser, required: bool) -> None:
    goal = parser.add_mutually_exclusive_group(required=required).add_argument
    goal("--minimize", metavar="QUANTITY", help=QUANTITY_HELP)
    goal("--maximize", metavar="QUANTITY", help="the same, for its greatest value")
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="CONSTRAINT",
        help="such as 'lift >= 0.06', in quotes",
    )


def optimum_of(
    model: ReducedModel,
    arguments: argparse.Namespace,
    held: dict[str, float],
    ranges: dict[str, tuple[float, float]],
) -> Optimum:
    from quadrom_vtk.analysis.optimum import maximize, minimize

    least = arguments.minimize is not None
    [goal] = quantities_of(model, [arguments.minimize if least else arguments.maximize])
    constraints = [_constraint(model, text) for text in arguments.where]
    return (minimize if least else maximize)(goal, constraints, parameters=held, ranges=ranges)


def _constraint(model: ReducedModel, text: str) -> Constraint:
    found = re.fullmatch(r"(.+?)\s*([<>])=?\s*([^<>=]+)", text, re.DOTALL)
    if not found:
        raise QuadROMError(
            f"--where {text}: has no limit. Write it in quotes, as --where 'lift >= 0.06'."
        )
    [quantity], limit = (
        quantities_of(model, [found[1]]),
        number(f"The limit of {found[1]}", found[3]),
    )
    return (quantity, limit, None) if found[2] == ">" else (quantity, None, limit)
