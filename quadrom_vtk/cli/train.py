"""``quadrom train``: runs -> a model file."""

from __future__ import annotations

import argparse
from pathlib import Path

from quadrom_vtk.cli.options import add_runs_argument, chosen_runs
from quadrom_vtk.cli.sources import SOURCE_HELP, add_source_arguments, inputs_of
from quadrom_vtk.files import check_output
from quadrom_vtk.rom.rbf import KERNELS
from quadrom_vtk.training.settings import METHODS, REGRESSORS, SAMPLINGS, Settings

# Flags that go to `train` under their own names.
_SETTINGS = (
    "method", "rank", "energy", "max_rank", "order", "regressor", "kernel", "log", "ridge",
    "preset", "steps", "sampling", "seed", "device", "centre", "folds", "align", "periodic",
    "skip_bad",
)  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", help=SOURCE_HELP)
    add("--field", action="extend", nargs="+", metavar="NAME", help="the fields to model")
    add("--magnitude", action="store_true", help="model each vector's length")
    add("-o", "--output", required=True, type=Path, help="the .qrom file to write")
    add_runs_argument(parser)

    add = parser.add_argument_group("the model").add_argument
    add("--method", choices=METHODS, default="quadnet-mu", help="default: quadnet-mu")
    add("--rank", type=int, help="the number of modes (default: 3)")
    add("--energy", type=float, help="keep this share of the squared singular values")
    add("--max-rank", type=int, help="the most modes that cross-validation or --energy may keep")
    add("--order", type=int, choices=(2, 3), help="the correction's degree (default: 2)")
    add("--regressor", choices=REGRESSORS, help="from parameters to coefficients (default: rbf)")
    add("--kernel", choices=list(KERNELS), type=_kernel, help="default: by leave-one-out error")
    add("--log", action="append", metavar="NAME", help="a parameter on a logarithmic scale")
    add("--volume-weights", action="store_true", help="weight each vertex by its volume")
    add(
        "--centre",
        action=argparse.BooleanOptionalAction,
        help="subtract the runs' mean before the POD (default: only auto tries it)",
    )
    add(
        "--align",
        action=argparse.BooleanOptionalAction,
        help="let the mesh go with moving fronts (default: only auto tries it)",
    )
    add(
        "--periodic",
        action="store_true",
        help="the runs are limit cycles: model each, and its period",
    )
    add("--no-clip", action="store_true", help="let a scalar go below 0 or above 1 if no run does")
    add("--ridge", type=_ridge, metavar="auto|NUMBER", help="regularise Quad-LS")

    add = parser.add_argument_group("training").add_argument
    add("--preset", choices=["paper"], help="the paper's architecture, loss and stopping rule")
    add("--steps", type=int, help="of the spatial networks (default: 600)")
    add(
        "--vertices",
        type=_fraction_or_file,
        metavar="FRACTION|TABLE",
        help="train the networks on a fraction of the vertices, or on those in a column 'vertex'",
    )
    add("--sampling", choices=SAMPLINGS, help="how a fraction is drawn (default: adaptive)")
    add("--no-validate", action="store_true", help="do not measure the error on held-out runs")
    add("--folds", type=int, help="how many tenths of the runs to hold out in turn")
    add("--seed", type=int, default=0, help="of the initial weights and samples (default: 0)")
    add("--device", default="cpu", help="the torch device (default: cpu)")
    add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.train import train
    from quadrom_vtk.jobs.outputs import check_destination
    from quadrom_vtk.tables.vertices import read_vertices

    table = arguments.vertices if isinstance(arguments.vertices, Path) else None
    settings = {name: getattr(arguments, name) for name in _SETTINGS}
    settings["vertices"] = read_vertices(table) if table else arguments.vertices
    Settings(**settings)  # Refuses a bad combination before the runs are read.
    if arguments.periodic and arguments.time is None:
        arguments.time = "all"
    if check_output(arguments.output).exists():
        check_destination(
            arguments.output, "model", [table, *inputs_of(arguments, arguments.source)]
        )
    model = train(
        chosen_runs(arguments, arguments.field),
        arguments.field,
        magnitude=arguments.magnitude,
        volume_weights=arguments.volume_weights,
        cells=not arguments.no_cells,
        clip=not arguments.no_clip,
        validate=not arguments.no_validate,
        scheduler=arguments.scheduler,
        **settings,
    )
    model.save(arguments.output)
    print(f"{model.summary()}\nWrote {arguments.output}")


def _kernel(text: str) -> str:
    return text.replace("-", "_")


def _ridge(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _fraction_or_file(text: str) -> float | Path:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return Path(text)
