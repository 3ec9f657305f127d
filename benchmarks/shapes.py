"""Runs of different shapes: from files to a model, morphing at scale, and the slider."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyvista as pv

import quadrom_vtk as qv
from benchmarks.harness import Row, best_time, peak_memory, unpacked
from quadrom_vtk.filters.model_source import ModelSource
from quadrom_vtk.geometry.grid import from_vtk
from quadrom_vtk.morphing.morph import Morpher
from quadrom_vtk.transfer.carry import Transfer

# The fields, and how many of the runs train.
_SWEEPS = {"obstacle": (["velocity", "pressure"], 60), "body": (["U", "p"], 20)}


def measure(quick: bool) -> list[Row]:
    rows, models = zip(*(_from_files(name, quick) for name in _SWEEPS), strict=True)
    sizes = (5_000, 20_000) if quick else (100_000, 1_000_000)
    return [
        *rows,
        *(row for dimension in (2, 3) for row in _growth(dimension, *sizes)),
        *(_slider(model, 0) for model in models),
        _slider(models[0], 1 if quick else 4),
    ]


def _from_files(name: str, quick: bool) -> tuple[Row, qv.Model]:
    (fields, count), models = _SWEEPS[name], []
    count = 6 if quick else count
    with unpacked(f"sweeps/{name}.tar.xz") as folder:
        table = folder / "runs.csv"
        table.write_text("".join(table.read_text().splitlines(True)[: 1 + count]))

        def work() -> None:
            models.append(qv.train(qv.read_study(table, fields, morph=True), fields, method="auto"))

        seconds = best_time(work, 1 if quick else 2)
    label = f"{name}: {count} runs' files to a validated model of {' and '.join(fields)}"
    return Row(label, "a minute", seconds, 60, 1, False, note="auto"), models[0]


def _channel(vertices: int, dimension: int, start: float, height: float) -> Any:
    """A channel with a block on its floor, in about that many vertices."""
    size = (3 / vertices) ** (1 / dimension)
    ends = [[0, start, start + 0.4, 3], [0, height, 1], [0, 0.3, 0.7, 1]][:dimension]
    lines = [
        np.unique([x for a, b in itertools.pairwise(line) for x in _steps(a, b, size)])
        for line in ends
    ]
    grid = pv.RectilinearGrid(*lines).cast_to_structured_grid()
    x, y, z = grid.cell_centers().points.T
    block = (abs(x - start - 0.2) < 0.2) & (y < height) & ((abs(z - 0.5) < 0.2) | (dimension == 2))
    return grid.extract_cells(~block)


def _steps(start: float, end: float, size: float) -> Any:
    return np.linspace(start, end, 1 + max(round((end - start) / size), 1))


def _cost(vertices: int, dimension: int) -> tuple[float, float, int]:
    """Seconds and GB to morph one run and sample it, set-up included; and the true vertices."""
    ours = from_vtk(_channel(vertices, dimension, 1.0, 0.3))
    theirs = from_vtk(_channel(vertices, dimension, 1.25, 0.42))
    seconds = []

    def work() -> None:
        Transfer(theirs, Morpher(ours).onto(theirs).samples, "nearest").carry(theirs.points)

    memory = peak_memory(lambda: seconds.append(best_time(work, 1)))
    return seconds[0], memory, len(ours.points)


def _growth(dimension: int, few: int, many: int) -> list[Row]:
    small, large = _cost(few, dimension), _cost(many, dimension)
    work, factor = (
        f"morphing and sampling {large[2]:,} vertices in {dimension}D",
        large[2] / small[2],
    )
    baseline = f"{factor:.1f} times that of {small[2]:,}"
    return [
        Row(work, baseline, large[0], factor * small[0], 1.5, False),
        Row(f"{work}: peak memory", baseline, large[1], factor * small[1], 1.5, False, unit="GB"),
    ]


def _slider(model: qv.Model, levels: int) -> Row:
    name, shares = model.field_names[0], np.linspace(0.1, 0.9, 7)
    sets = [{p.name: p.low + s * (p.high - p.low) for p in model.parameters} for s in shares]
    source, values = ModelSource(model, refine=levels, field=name), itertools.cycle(sets)

    def slide() -> None:
        source.configure(parameters=next(values))
        source.Update()

    slide()
    output, weights = pv.wrap(source.GetOutputDataObject(0)), model.field(name).weights
    pairs = [
        (np.ones(rows, array.dtype), np.ones((rows, array.size), array.dtype))
        for rows, array in (
            (weights.linear + weights.shape_count, output[name]),
            (len(model.shape.values), output.points),
        )
    ]
    works = slide, lambda: [vector @ matrix for vector, matrix in pairs]
    # In turns, so that both meet the same load on the machine.
    ours, products = np.min([[best_time(work, 7) for work in works] for _ in range(7)], axis=0)
    work = f"a slider step of {name} and the shape on {output.n_points:,} vertices"
    baseline, note = "1.5 times its two products, plus 2 ms", f"products {1000 * products:.2f} ms"
    return Row(work, baseline, ours, 1.5 * products + 0.002, 1, False, note=note)
