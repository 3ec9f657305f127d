"""A trained model on a million new points: the first evaluation, and each one after it."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase

import quadrom_vtk as qv
from benchmarks import manufactured
from benchmarks.harness import Row, best_time, peak_memory
from quadrom_vtk.filters.evaluate import EvaluateFilter
from quadrom_vtk.jobs.demo import RUNS

_SHARE = 0.37  # of the trained range


def measure(quick: bool) -> list[Row]:
    sizes, points = ([1_000], 110_000) if quick else ([8_000, 125_000, 1_000_000], 1_000_000)
    target, rows = manufactured.tetrahedra(points, seed=1), []
    for vertices in sizes:
        study = manufactured.study(vertices, runs=60)
        model = qv.train(study, "u", validate=False, steps=20 if quick else None)
        rows += _first_evaluation(model, target, repeats=1 if quick else 2)
    return [*_new_value(model, target), *_new_value(*_flow(points, quick)), *rows]


def _flow(points: int, quick: bool) -> tuple[qv.Model, Any]:
    """The demo's model and a lattice behind its step. A real flow needs more shapes."""
    model = qv.train(
        qv.read_study(RUNS), magnitude=True, validate=False, steps=20 if quick else None
    )
    (left, bottom, _), (right, top, _) = np.reshape(model.mesh.bounds, (3, 2)).T
    side = round(points**0.5)
    across, up = np.linspace((left + right) / 2, right, side), np.linspace(bottom, top, side)
    return model, pv.RectilinearGrid(across, up, [0.0]).cast_to_unstructured_grid()


class _ProductFilter(VTKPythonAlgorithmBase):
    """The least that a filter written in Python can cost: it does `work`, and outputs nothing."""

    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__(1, "vtkDataObject", 1, "vtkPolyData")
        self._work = work

    def RequestData(self, *_: Any) -> int:
        self._work()
        return 1

    def rerun(self) -> None:
        self.Modified()
        self.Update()


def _at(model: qv.Model, share: float) -> dict[str, float]:
    return {p.name: p.low + share * (p.high - p.low) for p in model.parameters}


def _updated(model: qv.Model, target: Any) -> EvaluateFilter:
    evaluate = EvaluateFilter(model, parameters=_at(model, _SHARE))
    evaluate.SetInputDataObject(target)
    evaluate.Update()
    return evaluate


def _new_value(model: qv.Model, target: Any) -> list[Row]:
    evaluate = _updated(model, target)
    values = itertools.cycle([_at(model, share) for share in np.linspace(0.1, 0.9, 7)])

    def slide() -> None:
        evaluate.configure(parameters=next(values))
        evaluate.Update()

    columns = model.field().rank + model.field().weights.shape_count
    matrix = np.random.default_rng(0).random((target.n_points, columns), np.float32)
    by_column, vector = np.asfortranarray(matrix), np.ones(columns, np.float32)
    least = _ProductFilter(lambda: by_column @ vector)
    least.SetInputDataObject(target)
    there = model.on(target)
    works = (
        slide,
        lambda: matrix @ vector,
        lambda: by_column @ vector,
        least.rerun,
        lambda: there.predict(next(values)),
    )
    # In turns, so that all meet the same load on the machine.
    times = [[best_time(work, 10) for work in works] for _ in range(10)]
    ours, plain, fastest, floor, predict = np.min(times, axis=0)
    work = f"a new parameter value on {target.n_points:,} points, through the VTK filter"
    baseline = f"a float32 matrix-vector product, {target.n_points:,} × {columns}"
    parts = {
        "the product": fastest,
        "parameters and coefficients": predict - fastest,
        "VTK's pipeline round a Python filter": floor - fastest,
        "copying the input and attaching arrays": ours - predict - floor + fastest,
    }
    note = "; ".join(f"{name} {1000 * seconds:.2f} ms" for name, seconds in parts.items())
    return [
        Row(work, f"{baseline}, in numpy's default order", ours, plain, 1.5, False),
        Row(work, f"{baseline}, stored by column as ours is", ours, fastest, 1.5, False, note=note),
    ]


def _first_evaluation(model: qv.Model, target: Any, repeats: int) -> list[Row]:
    def sample() -> Any:
        # A new source each time, as a mesh may keep its search tables.
        source = sources.pop()
        return target.sample(source)

    sources = [model.mesh for _ in range(repeats + 1)]
    for source in sources:
        source["u"] = model.predict(_at(model, _SHARE))
    truth = manufactured.field(target.points, **_at(model, _SHARE))
    errors = [
        np.linalg.norm(pv.wrap(result)["u"] - truth) / np.linalg.norm(truth)
        for result in (_updated(model, target).GetOutputDataObject(0), sample())
    ]
    times = [
        (best_time(lambda: _updated(model, target), 1), best_time(sample, 1))
        for _ in range(repeats)
    ]
    memory = peak_memory(lambda: _updated(model, target))
    vertices = len(model.geometry.points)
    work = f"first evaluation on {target.n_points:,} new points, from {vertices:,} vertices"
    note = f"QuadNet-μ, second order; error {errors[0]:.1e}, against {errors[1]:.1e} by sampling"
    return [
        Row(work, "pyvista's sample of one field", *np.min(times, axis=0), 3, False, note=note),
        Row(f"{work}: peak memory above the meshes", "1 GB", memory, 1, 1, False, unit="GB"),
    ]
