"""A trained model on a million new points: the first evaluation, and each one after it."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyvista as pv

import quadrom_vtk as qv
from benchmarks import manufactured, reference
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
    return [
        _new_value(model, target),
        _new_value(*_flow(points, quick)),
        *rows,
        _step(points, quick),
    ]


def _step(points: int, quick: bool) -> Row:
    """The paper's own model. Its mesh is so small that the networks are most of the work."""
    model = qv.train(reference.case("backstep").train, steps=20 if quick else None, progress=False)
    scattered = np.random.default_rng(0).uniform((4, 0, 0), (22, 5, 0), (points, 3))
    source, times = model.mesh, []
    source["u"] = model.predict(_at(model, _SHARE))
    for target in (pv.PolyData(scattered), qv.refine(source, 3 if quick else 5)):
        works = lambda at=target: _updated(model, at), lambda at=target: at.sample(source.copy())
        times.append(np.min([[best_time(work, 1) for work in works] for _ in range(9)], axis=0))
    ours, theirs = times[1]
    note = (
        f"on the mesh refined to {target.n_points:,} points, whose order suits `sample`: "
        f"{ours:.2f} s against {theirs:.2f} s, {ours / theirs:.1f}×"
    )
    work = f"first evaluation of the step's QuadNet-μ on {points:,} scattered points"
    return Row(work, "pyvista's sample of one field", *times[0], 2, False, note=note)


def _flow(points: int, quick: bool) -> tuple[qv.Model, Any]:
    """The demo's model and a lattice behind its step. A real flow needs more shapes."""
    model = qv.train(
        qv.read_study(RUNS), magnitude=True, validate=False, steps=20 if quick else None
    )
    (left, bottom, _), (right, top, _) = np.reshape(model.mesh.bounds, (3, 2)).T
    side = round(points**0.5)
    across, up = np.linspace((left + right) / 2, right, side), np.linspace(bottom, top, side)
    return model, pv.RectilinearGrid(across, up, [0.0]).cast_to_unstructured_grid()


def _at(model: qv.Model, share: float) -> dict[str, float]:
    return {p.name: p.low + share * (p.high - p.low) for p in model.parameters}


def _updated(model: qv.Model, target: Any) -> EvaluateFilter:
    evaluate = EvaluateFilter(model, parameters=_at(model, _SHARE))
    evaluate.SetInputDataObject(target)
    evaluate.Update()
    return evaluate


def _new_value(model: qv.Model, target: Any) -> Row:
    evaluate = _updated(model, target)
    values = itertools.cycle([_at(model, share) for share in np.linspace(0.1, 0.9, 7)])

    def slide() -> None:
        evaluate.configure(parameters=next(values))
        evaluate.Update()

    columns = model.field().rank + model.field().weights.shape_count
    matrix = np.random.default_rng(0).random((columns, target.n_points), np.float32)
    vector = np.ones(columns, np.float32)
    # In turns, so that both meet the same load on the machine.
    times = [[best_time(work, 10) for work in (slide, lambda: vector @ matrix)] for _ in range(99)]
    ours, product = np.min(times, axis=0)
    work = f"a new parameter value on {target.n_points:,} points, through the VTK filter"
    baseline = f"a float32 product of {target.n_points:,} × {columns} by columns, plus 1.5 ms"
    note = f"the product takes {1000 * product:.2f} ms"
    return Row(work, baseline, ours, product + 1.5e-3, 1, False, note=note)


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
