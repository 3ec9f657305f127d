"""Released names, signatures and flags stay. public_interface.txt lists them."""

import argparse
import inspect
from pathlib import Path

import quadrom_vtk as qv
from quadrom_vtk.cli import COMMANDS, build_parser
from tests.studies import bumps

MEMBERS = {
    "Study": "from_arrays parameters field_names names snapshots components mesh runs "
    "time_parameter region skipped path save patches points reference results",
    "Model": "predict on errors error_bound parameters field_names time_parameter mesh summary "
    "describe save plot patches mesh_at period result_names quantity gradient infer place_sensors",
    "Parameter": "name low high log",
    "Evaluator": "predict valid pod_part correction modes operator error_field error_bound "
    "mean rms gradient",
    "Quantity": "bound gradient gradient_bound in_runs name notes",
    "Optimum": "parameters value bound edge constraints notes",
    "Inference": "parameters intervals field bound fits unclear notes",
}


def flags():
    for command in COMMANDS:
        parser = build_parser(command)._subparsers._group_actions[0].choices[command]
        for action in parser._actions:
            if action.help != argparse.SUPPRESS and action.dest != "help":
                yield from ((command, flag) for flag in action.option_strings)


def described(name, thing):
    """A line for the name, and one for each argument, so that a new keyword only adds a line."""
    yield name
    if inspect.isroutine(thing):
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            by_place = f"{place}: " * (argument.kind == argument.POSITIONAL_OR_KEYWORD)
            yield f"{name}({by_place}{argument.replace(annotation=argument.empty)})"


def interface():
    for name in qv.__all__:
        yield from described(name, getattr(qv, name))
    study = bumps(5)
    model = qv.train(study, "u", method="pod")
    mean, points = model.quantity("mean"), model.place_sensors("u", 2)
    found = model.infer("u", points, model.on(points).predict(0.5), noise=0.01)
    made = model.parameters[0], model.on(), mean, qv.minimize(mean), found
    for instance in (study, model, *made):
        kind = type(instance).__name__
        for member in MEMBERS[kind].split():
            yield from described(f"{kind}.{member}", getattr(instance, member))
    yield from described("mesh.quadrom.predict", model.mesh.quadrom.predict)
    yield from (f"quadrom {command} {flag}" for command, flag in flags())


def test_the_interface_is_the_listed_one():
    listed = Path(__file__).with_name("public_interface.txt").read_text().splitlines()
    assert set(interface()) == set(listed)
