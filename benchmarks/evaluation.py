"""A trained model on a million new points: the first evaluation, and each one after it."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyvista as pv

import quadrom_vtk as qv
from benchmarks import manufactured
from benchmarks.harness import Row, best_time, peak_memory
from quadrom_vtk.filters.evaluate import EvaluateFilter

_MU = 0.37


def measure(quick: bool) -> list[Row]:
    vertices, points = (1_000, 110_000) if quick else (125_000, 1_000_000)
    study = manufactured.study(vertices, runs=60)
    model = qv.train(study, "u", validate=False, steps=20 if quick else None)
    target = manufactured.tetrahedra(points, seed=1)
    return [_new_value(model, target), *_first_evaluation(model, target, 1 if quick else 3)]


def _updated(model: qv.Model, target: Any) -> EvaluateFilter:
    evaluate = EvaluateFilter(model, parameters={"mu": _MU})
    evaluate.SetInputDataObject(target)
    evaluate.Update()
    return evaluate


def _new_value(model: qv.Model, target: Any) -> Row:
    evaluate, values = _updated(model, target), itertools.cycle(np.linspace(0.1, 0.9, 7))

    def slide() -> None:
        evaluate.configure(parameters={"mu": next(values)})
        evaluate.Update()

    rows = model.field().rank + model.field().dynamics.shape_count
    matrix = np.random.default_rng(0).random((rows, target.n_points), np.float32)
    vector = np.ones(rows, np.float32)
    # In turns, so that both meet the same load on the machine.
    times = [(best_time(slide, 10), best_time(lambda: vector @ matrix, 10)) for _ in range(10)]
    work = f"a new parameter value on {target.n_points:,} points, through the VTK filter"
    baseline = f"a float32 matrix-vector product, {target.n_points:,} × {rows}"
    return Row(work, baseline, *np.min(times, axis=0), target=1.5, faster=False)


def _first_evaluation(model: qv.Model, target: Any, repeats: int) -> list[Row]:
    def sample() -> Any:
        # A new source each time, as a mesh may keep its search tables.
        source = sources.pop()
        return target.sample(source)

    sources = [model.mesh for _ in range(repeats + 1)]
    for source in sources:
        source["u"] = model.predict(_MU)
    truth = manufactured.field(target.points, _MU)
    errors = [
        np.linalg.norm(pv.wrap(result)["u"] - truth) / np.linalg.norm(truth)
        for result in (_updated(model, target).GetOutputDataObject(0), sample())
    ]
    times = [
        (best_time(lambda: _updated(model, target), 1), best_time(sample, 1))
        for _ in range(repeats)
    ]
    memory = peak_memory(lambda: _updated(model, target))
    work = f"first evaluation on {target.n_points:,} new points"
    note = (
        f"QuadNet-μ, second order, from {len(model.geometry.points):,} vertices; "
        f"error {errors[0]:.1e}, against {errors[1]:.1e} by sampling"
    )
    return [
        Row(work, "pyvista's sample of one field", *np.min(times, axis=0), 3, False, note=note),
        Row(f"{work}: peak memory above the meshes", "1 GB", memory, 1, 1, False, unit="GB"),
    ]
