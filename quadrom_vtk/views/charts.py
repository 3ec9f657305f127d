"""Charts of a model's accuracy and of its quantities. They need no display."""

from __future__ import annotations

import io
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.files import replacing
from quadrom_vtk.rom.accuracy.scorecard import Scorecard
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.rom.quantities.curves import Curve

_SIZE = (6.4, 3.2)


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return buffer.getvalue()


def singular_values(part: FieldModel) -> Figure:
    figure = Figure(_SIZE, layout="constrained")
    axes = figure.subplots()
    shares = part.singular_values / part.singular_values[0]
    modes = np.arange(1, len(shares) + 1)
    axes.semilogy(modes[: part.rank], shares[: part.rank], "o", ms=4, label="kept")
    axes.semilogy(modes[part.rank :], shares[part.rank :], ".", color="0.5", label="left out")
    axes.set(xlabel="mode", ylabel="singular value / the first")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    axes.grid(alpha=0.3)
    return figure


def error_against(
    parameter: Parameter,
    model: ReducedModel,
    part: FieldModel,
    scored: tuple[Scorecard, Mapping[str, FloatArray]] | None,
) -> Figure:
    """The training runs' errors when left out, and those of `scored` runs with their parameters."""
    figure = Figure(_SIZE, layout="constrained")
    axes, estimate = figure.subplots(), part.estimate
    column = model.parameters.index(parameter)
    trained = part.parameters[column].unscaled(estimate.centres[:, column])
    left_out = np.hypot(estimate.floor, estimate.added)
    axes.plot(trained, left_out, ".", color="0.6", label="training runs, each left out")
    if scored is not None:
        card, values = scored[0], scored[1][parameter.name]
        errors = np.maximum(card.errors, 1e-16)
        for rows, marks, style, label in (
            (card.seen, errors, "C2+", "training runs, as fitted"),
            (~card.seen, errors, "C0o", "unseen runs"),
            (~card.seen, card.bounds, "C3_", "their 90 % bound"),
        ):
            if rows.any():
                axes.plot(values[rows], marks[rows], style, ms=4, label=label)
    axes.set(xscale="log" if parameter.log else "linear", yscale="log", ylabel="relative error")
    axes.set_xlabel(parameter.name, parse_math=False)
    axes.legend(fontsize="small")
    axes.grid(alpha=0.3)
    return figure


def against_parameters(columns: Sequence[Sequence[Curve]]) -> Figure:
    """A row of charts for each number, and a column for each parameter, with the 90 % band."""
    shape = len(columns[0]), len(columns)
    figure = Figure((max(1 + 2.6 * shape[1], 5), 0.5 + 2.1 * shape[0]), layout="constrained")
    grid = figure.subplots(*shape, squeeze=False, sharex="col", sharey="row")
    for own, column in zip(grid.T, columns, strict=True):
        for axes, curve in zip(own, column, strict=True):
            low, high = curve.values - curve.bounds, curve.values + curve.bounds
            axes.fill_between(curve.steps, low, high, alpha=0.25, linewidth=0)
            axes.plot(curve.steps, curve.values)
            axes.set_xscale(
                "log" if curve.parameter.log and curve.steps[-1] > 10 * curve.steps[0] else "linear"
            )
            axes.grid(alpha=0.3)
        own[-1].set_xlabel(column[0].parameter.name, parse_math=False)
    for axes, curve in zip(grid[:, 0], columns[0], strict=True):
        axes.set_ylabel(curve.name, parse_math=False)
    return figure


def write_curves(columns: Sequence[Sequence[Curve]], path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(png(against_parameters(columns)))
